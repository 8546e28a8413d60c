// On a sheet: the load lines of a GEKB section, and the probabilities with the object among them.
"use strict";

function loadLines(object, result, calculated) {
  const points = result.mechanism === "GEKB" && calculated ? rowsWith("load_lines", "section_id", result.section_id) : [];
  const own = points.filter((point) => point.traject === object.traject);
  if (!own.length) return false;
  const lines = new Map();
  for (const point of own) lines.set(point.discharge, [...(lines.get(point.discharge) ?? []), point]);

  const { reference_level_m: crest, basis } = own[0], levels = own.map((point) => point.level_m);
  const left = Math.min(crest, ...levels), right = Math.max(crest, ...levels, left + 0.1);
  const decades = Math.min(Math.max(Math.ceil(-Math.log10(Math.min(...own.map((point) => point.probability)))), 1), 12);
  const x = (level) => 70 + (540 * (level - left)) / (right - left);
  const y = (p) => 10 + 260 * Math.min(Math.max(-Math.log10(p) / decades, 0), 1);
  const step = [0.1, 0.2, 0.5, 1, 2, 5].find((metres) => (right - left) / metres <= 10) ?? 20;
  const first = Math.ceil(left / step), grey = { fill: "#59636b" };
  const shades = ["#7fb8dc", "#4a97c9", "#0072b2", "#004f7c", "#002c45"];
  const shade = (n) => shades[Math.round((n * (shades.length - 1)) / Math.max(lines.size - 1, 1))];

  const marks = [[words.page.without, 1, "#1b2228"], [heading("factor_standing"), calculated.r_standing, "#e69f00"],
    [heading("factor_failed"), calculated.r_failed, "#a50f15"]].filter(([, r]) => result.p_ref > 0 && known(r));
  const chart = svg("svg", { viewBox: "0 0 640 296", role: "img", class: "load-lines", style: "max-width:640px" },
    Array.from({ length: decades + 1 }, (_, n) => [
      svg("line", { x1: 66, x2: 610, y1: y(10 ** -n), y2: y(10 ** -n), stroke: "#e6eaed" }),
      svg("text", { x: 62, y: y(10 ** -n) + 4, "text-anchor": "end", ...grey }, n ? `1e-${n}` : "1")]),
    Array.from({ length: Math.floor(right / step) - first + 1 }, (_, n) => (first + n) * step).map((level) =>
      svg("text", { x: x(level), y: 288, "text-anchor": "middle", ...grey }, fixed(level, step < 1 ? 1 : 0))),
    svg("text", { x: 624, y: 288, ...grey }, "m"),
    [...lines].map(([discharge, line], n) => {
      const drawn = line.filter((point) => point.probability >= 10 ** -decades), at = drawn.at(-1);
      return [
        svg("polyline", { points: drawn.map((p) => `${x(p.level_m)},${y(p.probability)}`).join(" "), fill: "none", stroke: shade(n), "stroke-width": 1.5 }),
        at && svg("text", { x: x(at.level_m) + 2, y: y(at.probability) + 4, fill: "#004f7c" }, rounded(discharge, 3))];
    }),
    svg("line", { x1: x(crest), x2: x(crest), y1: 10, y2: 270, stroke: "#1b2228", "stroke-dasharray": "4 3" }),
    marks.map(([, r, fill]) => svg("circle", { cx: x(crest), cy: y(r * result.p_ref), r: 4.5, fill })).reverse());

  const situations = ["standing", "failed"].filter((name) => `r_${name}` in calculated).map((name) =>
    html("div", {}, `${heading(`factor_${name}`)}: `,
      say(words.page.times, { low: rounded(calculated[`r_${name}_low`], 3), high: rounded(calculated[`r_${name}`], 3) })));
  return term(heading("load_lines"), situations, chart,
    html("p", { class: "legend" }, marks.map(([text, , fill]) => html("span", {}, dot(fill), text))),
    html("p", { class: "note" }, words.page.load_lines_note, basis === "waves" && ` ${words.page.lines_from_waves}`));
}
