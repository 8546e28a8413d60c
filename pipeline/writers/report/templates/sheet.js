// The sheet of one object: where it stands, and how each verdict came about.
"use strict";

const FACTS = `traject chainage_m offset_m zone ground_level_m height_m max_height_m stem_diameter_m
  crown_diameter_m nearest_tree_m solitary footprint_m2 foundation cellar_depth_m crest_width_m retaining_height_m
  outer_slope inner_slope scan_status`.split(/\s+/);
const SOILS = ["#c9b98f", "#a9b98c", "#e8d9a0", "#b79b86", "#9fb4b8", "#d6b3a1", "#b9b0c9", "#cfd6a8"];
const OF_DIKE = "#7b3294", SLIP = "#a50f15", WATER = "#0072b2";
const WIDTH = 900;

function sheet(index) {
  const object = rowOf(tables.objects, index);
  const results = rowsWith("results", "object", index);
  const calculated = rowsWith("calculated", "object", index);
  const rank = (result) => Object.keys(page.legends.verdict).indexOf(result.verdict);
  const kind = label(object.object_type);
  return html("article", { class: "sheet" },
    html("h2", {}, `${kind[0].toUpperCase()}${kind.slice(1)} ${object.object_id}: `, asCell("verdict", object.verdict),
      object.governing_mechanism && object.verdict !== "sufficient" && ` (${object.governing_mechanism})`),
    object.override_verdict && html("p", { class: "notice" }, `${heading("override_verdict")}: `, asCell("verdict", object.override_verdict)),
    object.mechanisms_not_assessed &&
      html("p", { class: "notice" }, say(words.page.left_out, object.mechanisms_not_assessed.replaceAll(",", ", "))),
    rowsWith("issues", "object", index).map((issue) => html("p", { class: "notice" }, issue.message)),
    rowsWith("survey", "object", index).map((row) => html("p", {}, `${heading("survey")}: ${asText("fact", row.fact)}. ${row.in_words}`)),
    html("dl", { class: "facts" }, FACTS.filter((name) => name in object).map((name) => term(heading(name), asText(name, object[name])))),
    html("h3", {}, words.page.cross_section),
    crossSection(object, index),
    results.sort((a, b) => rank(a) - rank(b)).map((result) =>
      mechanismPart(object, result, calculated.find((row) => row.mechanism === result.mechanism))),
    termsOf(results, calculated));
}

// A sheet is also read alone, so it explains the terms that it uses.
function termsOf(results, calculated) {
  const used = {
    about_r: results.some((result) => "r_simple" in result),
    about_steps: results.some((result) => /^St[ae]p \d/.test(result.reason)),
    about_bounds: results.some((result) => "r_low" in result) || calculated.length > 0,
    about_estimates: results.some((result) => rowsWith("catalogue", "id", result.event_tree)[0]?.basis === "default"),
  };
  const notes = Object.keys(used).filter((key) => used[key]).map((key) => html("p", { class: "note" }, words.page[key]));
  return notes.length > 0 && html("section", {}, html("h3", {}, words.page.terms), notes);
}

function showAllSheets() {
  document.getElementById("sheets").append(...tables.objects.columns.object_id.map((_, n) => sheet(n)));
}

const term = (name, ...what) => [html("dt", {}, name), html("dd", {}, ...what)];

function mechanismPart(object, result, calculated) {
  const applies = result.verdict !== "not_applicable";
  const entry = applies && rowsWith("catalogue", "id", result.event_tree)[0];
  const cluster = rowsWith("clusters", "cluster_id", result.cluster_id)[0];
  const state = (when) => [
    `${words.page.category} `, asCell("category", result[`category_${when}`]),
    result[`category_${when}`] === "VIIv" && ` (${words.page.no_result})`,
    `p_${when}` in result && `, ${oneIn(result[`p_${when}`])} ${words.page.per_year}`,
  ];
  const withObject = result.r_low < result.r_high ? words.page.with_this_at_worst
    : "r_high" in result || result.detailed_method ? words.page.with_this : words.page.with_this_estimated;
  const estimates = new Set(result.hangs_on?.split(",").map((rank) => estimateText(rowsWith("robustness", "rank", +rank)[0])));
  return html("section", {},
    html("h3", {}, `${result.mechanism}, ${words.mechanisms[result.mechanism]}: `, asCell("verdict", result.verdict)),
    "high_r" in result && html("p", { class: "notice" }, say(words.page.high_r, rounded(result.high_r, 3))),
    html("dl", {},
      term(words.page.rule, result.reason),
      result.passes_by && term(heading("passes_by"), words.passes_by[result.passes_by]),
      result.waits_for && term(heading("waits_for"), result.waits_for.split(",").map((name) => words.waits_for[name] ?? name).join(", ")),
      result.override_verdict && term(heading("override_verdict"), asCell("verdict", result.override_verdict), `. ${result.override_reason}`),
      applies && result.section_id && term(heading("section_id"), html("div", {}, result.section_id),
        html("div", {}, `${words.page.without}: `, state("ref")), "p_with" in result && html("div", {}, `${withObject}: `, state("with"))),
      entry && term(heading("event_tree"), eventTree(entry),
        html("p", { class: "note" }, `${words.page.holds_for}: ${entry.name}. ${heading("basis")}: ${label(entry.basis)}. ${entry.reason}`)),
      entry && term(words.page.simple,
        `r = ${rounded(result.r_simple)}, ${heading("risk_class").toLowerCase()} ${result.risk_class}: ${label(result.verdict_simple)}`),
      cluster && term(heading("cluster_id"), `${cluster.cluster_id}; ${heading("governing_object_id").toLowerCase()} ${cluster.governing_object_id}`),
      result.detailed_method && term(heading("detailed_method"), label(result.detailed_method), "r_detailed" in result && `, r = ${rounded(result.r_detailed)}`),
      applies && "r_low" in result && term(words.page.bounds, bounds(result, calculated)),
      calculated && "required_mild" in calculated && term(words.page.bounds, factorBounds(result, calculated)),
      calculated && "factor_without" in calculated && term(
        result.verdict === "assess_further" || result.detailed_method ? heading("calculation") : words.page.only_a_check,
        calculation(object, result, calculated)),
      loadLines(object, result, calculated),
      estimates.size > 0 && term(words.page.fragile_since, [...estimates].map((text) => html("div", {}, text)))));
}

const estimateText = (row) => "value" in row
  ? say(words.page.hangs, { kind: label(row.kind), estimate: label(row.estimate), value: rounded(row.value), worse: rounded(row.worse) })
  : label(row.kind);

// The catalogue stores a tree as "event 0.05 -> (event 0.75 -> pit x1.5; ...); ...".
function paths(text) {
  const found = [], open = [];
  for (const [, event, chance, situation, influence, closed] of text.matchAll(
    /(.+?) ([\d.e-]+) -> (?:\(|(\w+) x([\d.e+]+)(\)*)(?:; |$))/g)) {
    open.push([event, +chance]);
    if (situation) {
      found.push({ events: [...open], situation, influence: +influence });
      open.length -= 1 + closed.length;
    }
  }
  return found;
}

function eventTree(entry) {
  const cells = (tag, ...values) => html("tr", {}, values.map((value, n) => html(tag, { class: n > 1 && "number" }, value)));
  const rows = paths(entry.event_tree).map(({ events, situation, influence }) => {
    const chance = events.reduce((product, [, p]) => product * p, 1);
    const path = events.map(([event, p]) => `${label(event)} (${rounded(p)})`).join(" → ");
    return cells("td", path, label(situation), fixed(chance, 4), rounded(influence), fixed(chance * influence, 4));
  });
  const sum = cells("td", words.page.sum, "", "", "", fixed(entry.r, 4));
  sum.className = "sum";
  const header = cells("th", words.page.path, heading("situation"), heading("probability"), words.page.influence_column, words.page.product);
  return html("table", {}, html("thead", {}, header), rows, sum);
}

function bounds(result, calculated) {
  const low = rounded(result.r_low), high = "r_high" in result && rounded(result.r_high);
  const between = say(!high ? words.page.at_least : low === high ? words.page.at_both : words.page.between, { low, high });
  // The reason of an open result has these already.
  const apart = result.verdict !== "assess_further" && result.r_low !== result.r_high ? [calculated?.assumed, calculated?.doubt] : [];
  return [between, ...apart].filter(Boolean).join(" ");
}

// On a regional dike the bounds are safety factors, each with its own requirement.
function factorBounds(result, calculated) {
  const between = words.page.between_factors.replace(/{(\w+)}/g, (_, name) => (name in calculated ? fixed(calculated[name], 3) : "?"));
  const apart = result.verdict === "assess_further" ? [] : [calculated.assumed, calculated.doubt];
  return [between, ...apart].filter(Boolean).join(" ");
}

function calculation(object, result, calculated) {
  const factors = ["factor_without", "factor_standing", "factor_failed", "factor_mild", "factor_plane", "required_factor", "r"]
    .filter((name) => name in calculated && (name !== "factor_plane" || calculated.model))
    .map((name) => `${heading(name)}: ${asText(name, calculated[name])}`);
  const model = rowsWith("models", "section_id", result.section_id)
    .find((row) => row.mechanism === result.mechanism && row.model === calculated.model);
  const harmed = Math.min(calculated.factor_standing, calculated.factor_failed) < calculated.factor_without;
  const narrower = calculated.factor_plane < Math.min(calculated.factor_standing, calculated.factor_failed);
  return [
    factors.join(". "), ".",
    result.mechanism === "STPH" && html("p", { class: "note" }, words.page.piping_factor),
    model && "entry_x" in calculated && (harmed || result.detailed_method) && [
      slipSurface(JSON.parse(model.drawing), fitOf(model), object, calculated),
      html("p", { class: "note" }, `${words.page.slip} ${model.model} (${model.method}). ${narrower ? words.page.finite_width : words.page.two_dimensional}`),
    ],
  ];
}

// A drawing with equal scales, and its axes in metres.
function drawing(left, right, bottom, top) {
  const scale = Math.min((WIDTH - 50) / (right - left), 330 / (top - bottom));
  const x = (value) => 40 + (value - left) * scale, y = (value) => 8 + (top - value) * scale;
  const inside = svg("svg", { x: 40, y: 8, width: (right - left) * scale, height: (top - bottom) * scale,
    viewBox: `40 8 ${(right - left) * scale} ${(top - bottom) * scale}` });
  const step = [1, 2, 5, 10, 20, 50, 100].find((metres) => metres * scale >= 34) ?? 500;
  const ticks = (low, high) => Array.from({ length: Math.floor(high / step) - Math.ceil(low / step) + 1 }, (_, n) => (Math.ceil(low / step) + n) * step);
  const root = svg("svg", { viewBox: `0 0 ${x(right) + 24} ${y(bottom) + 22}`, role: "img", style: `max-width:${x(right) + 24}px` },
    ticks(bottom, top).map((z) => [
      svg("line", { x1: 36, x2: x(right), y1: y(z), y2: y(z), stroke: "#e6eaed" }),
      svg("text", { x: 32, y: y(z) + 4, "text-anchor": "end", fill: "#59636b" }, z)]),
    ticks(left, right).map((at) => svg("text", { x: x(at), y: y(bottom) + 16, "text-anchor": "middle", fill: "#59636b" }, at)),
    svg("text", { x: x(right) + 12, y: y(bottom) + 16, fill: "#59636b" }, "m"), inside);
  const shape = (tag, points, look) => inside.appendChild(svg(tag, { points: points.map(([a, b]) => `${x(a)},${y(b)}`).join(" "), ...look }));
  return {
    root, inside, x, y, scale,
    area: (points, fill, look) => shape("polygon", points, { fill, ...look }),
    line: (points, stroke, look) => shape("polyline", points, { fill: "none", stroke, ...look }),
  };
}

function levelAt(points, at) {
  const next = points.findIndex(([x]) => x >= at);
  if (next <= 0) return points.at(next)[1];
  const [[x1, z1], [x2, z2]] = [points[next - 1], points[next]];
  return z1 + ((z2 - z1) * (at - x1)) / (x2 - x1);
}
const between = (points, a, b) => [[a, levelAt(points, a)], ...points.filter(([x]) => x > a && x < b), [b, levelAt(points, b)]];
const hole = (points, a, b, depth) => [[a, levelAt(points, a)], ...between(points, a, b).map(([x, z]) => [x, z - depth]), [b, levelAt(points, b)]];

let profilePoints;
function profileOf(object, index) {
  profilePoints ??= {
    ends: sums(tables.objects.columns.points, 1),
    along: sums(tables.profile_points.columns.along, 0.01),
    up: sums(tables.profile_points.columns.up, 0.01),
  };
  const first = profilePoints.ends[index] - object.points;
  return Array.from({ length: object.points }, (_, n) => [(object.start_m ?? 0) + profilePoints.along[first + n], profilePoints.up[first + n]]);
}

function crossSection(object, index) {
  let ground = profileOf(object, index);
  const placed = "start_m" in object && object.zone !== "outside";
  // Without a terrain the zones can still be shown, on a flat line.
  const flat = ground.length < 2;
  if (flat && !(placed && "inner_toe_m" in object)) return html("p", { class: "note" }, words.page.no_profile);
  if (flat) ground = [[object.start_m, 0], [object.inner_toe_m + 5, 0]];
  const isTree = object.object_type === "tree";
  const [a, b] = isTree ? [object.offset_m - 2, object.offset_m + 2] : [object.offset_from_m, object.offset_to_m];
  const height = object.height_m ?? (isTree ? 10 : 6), crown = isTree ? object.crown_diameter_m ?? 0.6 * height : 0;
  const base = placed ? (flat ? 0 : object.ground_level_m ?? levelAt(ground, (a + b) / 2)) : -Infinity;
  // A given profile may end at its toes. The ground is dotted on from there.
  const given = object.profile_source === "profile", past = given ? 5 : 0;
  const levels = ground.map(([, z]) => z), margin = crown / 2 + 1;
  const left = Math.min(ground[0][0] - past, placed ? a - margin : Infinity), right = Math.max(ground.at(-1)[0] + past, placed ? b + margin : -Infinity);
  const bottom = Math.min(...levels) - 3, top = Math.max(Math.max(...levels) + 2, base + height + 1);
  const d = drawing(left, right, bottom, top);

  const soil = (low, high, fill) => low < high && d.area([...between(ground, low, high), [high, bottom], [low, bottom]], fill);
  soil(left, right, "#e4e4e4");
  const edges = [left, object.outer_toe_m, object.outer_crest_m, object.inner_crest_m,
    (object.inner_crest_m + object.berm_start_m) / 2, object.berm_start_m, object.inner_toe_m, right];
  const zones = Object.entries(page.legends.zone).filter(([, [fill]], n) => soil(edges[n], edges[n + 1], fill));
  d.line(ground, "#1b2228", { "stroke-width": 1.5 });
  if (given) d.line(between(ground, left, right), "#1b2228", { "stroke-dasharray": "2 4" });
  d.inside.append(
    svg("text", { x: d.x(left) + 4, y: d.y(bottom) - 5 }, `← ${words.page.water}`),
    svg("text", { x: d.x(right) - 4, y: d.y(bottom) - 5, "text-anchor": "end" }, `${words.page.land} →`));

  // A dashed outline is a size that is not known.
  const look = { stroke: "#1b2228", "stroke-dasharray": "height_m" in object ? "" : "4 3", "fill-opacity": 0.55 };
  const fill = colour("verdict", object.verdict);
  if (placed && isTree) {
    const stem = Math.max(object.stem_diameter_m ?? 0.4, 2 / d.scale) / 2, at = object.offset_m;
    d.area(hole(ground, a, b, 1), "#fff", { stroke: "#1b2228", "stroke-dasharray": "2 2", "fill-opacity": 0.7 });
    d.area([[at - stem, base], [at + stem, base], [at + stem, base + 0.3 * height], [at - stem, base + 0.3 * height]], "#5b4632");
    d.inside.append(svg("ellipse", { cx: d.x(at), cy: d.y(base + 0.65 * height), rx: (crown / 2) * d.scale, ry: 0.35 * height * d.scale, fill, ...look }));
  } else if (placed) {
    const floor = Math.min(levelAt(ground, a), levelAt(ground, b), base) - (object.cellar_depth_m ?? 0);
    d.area([[a, floor], [b, floor], [b, base + 0.65 * height], [(a + b) / 2, base + height], [a, base + 0.65 * height]], fill, look);
  }
  return [
    d.root,
    html("p", { class: "legend" }, zones.map(([, [shade, text]]) => html("span", {}, dot(shade, true), text))),
    html("p", { class: "note" }, [
      flat && words.page.flat_profile, given && words.page.given_profile,
      placed && isTree && words.page.pit_drawn, placed && !("height_m" in object) && words.page.height_unknown,
    ].filter(Boolean).join(" ")),
  ];
}

// The dike's own profile in the x and z of a model, and the crest and toe of the slope that slides in both.
function fitOf(model) {
  if (!model.fit) return null;
  const { lines: [outerToe, outerCrest, innerCrest, , innerToe], ground } = JSON.parse(model.fit);
  return model.mechanism === "STBI"
    ? { ground, ofDike: [innerCrest, innerToe], ofModel: [model.model_inner_crest, model.model_inner_toe] }
    : { ground, ofDike: [outerCrest, outerToe], ofModel: [model.model_outer_crest, model.model_outer_toe] };
}

function drawFit(d, fit, ground, top) {
  const look = { "stroke-width": 2, "stroke-dasharray": "7 3" };
  if (fit.ground.length) d.line(fit.ground, OF_DIKE, look);
  for (const x of fit.ofDike) d.line([[x, levelAt(ground, x)], [x, top]], OF_DIKE, { "stroke-dasharray": "2 3" });
  for (const x of fit.ofModel) d.inside.append(svg("circle", { cx: d.x(x), cy: d.y(levelAt(ground, x)), r: 3.5, fill: "#1b2228" }));
}

function slipSurface(model, fit, object, calculated) {
  const { active_x: xa, active_z: za, passive_x: xp, passive_z: zp, tangent_z: tangent, entry_x: entry, exit_x: exit } = calculated;
  const [[x1, z1], [x2, z2]] = [[xa, za], [xp, zp]].sort((p, q) => p[0] - q[0]);
  const slip = Array.from({ length: 121 }, (_, n) => {
    const x = entry + ((exit - entry) * n) / 120, radius = (x < x1 ? z1 : z2) - tangent;
    return [x, tangent + radius - Math.sqrt(Math.max(radius ** 2 - (x - Math.min(Math.max(x, x1), x2)) ** 2, 0))];
  });
  const at = calculated.model_x, isTree = object.object_type === "tree";
  const half = isTree ? 2 : (object.offset_to_m - object.offset_from_m) / 2;
  const shown = [entry, exit, at - half, at + half, ...(fit ? [...fit.ofDike, ...fit.ofModel] : [])];
  const left = Math.max(Math.min(...shown) - 12, model.ground[0][0]);
  const right = Math.min(Math.max(...shown) + 12, model.ground.at(-1)[0]);
  const top = Math.max(...between(model.ground, left, right).map(([, z]) => z)) + 3;
  const d = drawing(left, right, Math.min(...slip.map(([, z]) => z)) - 2, top);
  const names = [...new Set(model.soils.map(([name]) => name))], shade = (name) => SOILS[names.indexOf(name) % SOILS.length];
  for (const [name, outline] of model.soils) d.area(outline, shade(name));
  d.area([...model.ground, [model.ground.at(-1)[0], top], [model.ground[0][0], top]], "#fff");
  d.line(model.ground, "#1b2228");
  if (calculated.factor_failed <= calculated.factor_standing) {
    d.area(hole(model.ground, at - half, at + half, isTree ? 1 : Math.max(object.cellar_depth_m ?? page.deepest_cellar_m, 1)), "#fff", { stroke: "#1b2228" });
  } else {
    d.line(between(model.ground, at - half, at + half).map(([x, z]) => [x, z + 0.3]), "#1b2228", { "stroke-width": 5 });
  }
  d.line(model.water, WATER, { "stroke-dasharray": "5 3" });
  d.line(slip, SLIP, { "stroke-width": 2.5 });
  if (fit) drawFit(d, fit, model.ground, top);
  return [d.root, html("p", { class: "legend" },
    html("span", {}, dot(SLIP, true), words.page.slip_line), html("span", {}, dot(WATER, true), words.page.phreatic_line),
    names.map((name) => html("span", {}, dot(shade(name), true), name)),
    fit && [html("span", {}, dot(OF_DIKE, true), words.page.dike_over_model), html("span", {}, dot("#1b2228"), words.page.model_marks)])];
}
