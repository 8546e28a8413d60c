// A strip along the chainage of each traject, with a band per mechanism.
"use strict";

function addStrips() {
  const home = document.getElementById("strips");
  tables.trajects.columns.traject.forEach((traject, n) =>
    home.append(html("h3", {}, `${heading("traject")} ${traject}`), strip(traject, tables.trajects.columns.length_m[n])));
  home.append(html("p", { class: "legend" }, legendOf("category"), html("span", {}, dot(colour("category"), true), `VIIv: ${label("unknown")}`)));
}

function strip(traject, length) {
  const results = tables.results.columns, objects = tables.objects.columns;
  const sections = rowsWith("sections", "traject", traject).filter((row) => "from_m" in row);
  const assessed = results.mechanism.filter((_, n) => objects.traject[results.object[n]] === traject);
  const mechanisms = [...new Set(assessed.length ? assessed : sections.map((row) => row.mechanism))];
  // Only the stretch that has sections or objects, which may be a small part of the traject.
  const chainages = [...objects.chainage_m.filter((_, n) => objects.traject[n] === traject && objects.zone[n] !== "outside"),
    ...sections.flatMap((row) => [row.from_m, row.to_m])];
  const start = chainages.length ? chainages.reduce((a, b) => Math.min(a, b)) : 0;
  const end = Math.max(chainages.length ? chainages.reduce((a, b) => Math.max(a, b)) : length, start + 1);
  const x = (chainage) => 60 + ((chainage - start) / (end - start)) * 1110, band = 42;

  const ticks = new Map();
  results.verdict.forEach((verdict, n) => {
    const object = results.object[n], key = `${results.mechanism[n]} ${verdict}`;
    if (objects.traject[object] !== traject) return;
    if (!ticks.has(key)) ticks.set(key, new Set());
    ticks.get(key).add(Math.round(x(objects.chainage_m[object])));
  });
  const bands = mechanisms.map((mechanism, n) => svg("g", { transform: `translate(0 ${n * band})` },
    svg("text", { y: 26, "font-weight": 600 }, mechanism, svg("title", {}, words.mechanisms[mechanism])),
    ["no_reference", "assess_further", "insufficient"].map((verdict) => svg("path", {
      d: [...(ticks.get(`${mechanism} ${verdict}`) ?? [])].map((at) => `M${at} 4v10`).join(""),
      stroke: colour("verdict", verdict), "stroke-width": 1.5 })),
    svg("rect", { x: 60, y: 16, width: 1110, height: 19, fill: "#f3f4f5" }),
    sections.filter((row) => row.mechanism === mechanism).map((row) => svg("g", {},
      svg("title", {}, `${row.section_id}: ${row.category_ref} → ${row.category_with}`),
      ["category_ref", "category_with"].map((name, k) => svg("rect", {
        x: x(row.from_m), y: 16 + 10 * k, width: Math.max(x(row.to_m) - x(row.from_m) - 0.7, 0.5), height: 9, fill: colour("category", row[name]) }))))));
  const step = [10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4].find((metres) => (end - start) / metres <= 14) ?? 1e5;
  const axis = [];
  for (let at = Math.ceil(start / step) * step; at <= end; at += step) {
    axis.push(svg("text", { x: x(at), y: mechanisms.length * band + 14, "text-anchor": "middle", fill: "#59636b" }, `${rounded(at / 1000, 6)} km`));
  }
  return svg("svg", { viewBox: `0 0 1200 ${mechanisms.length * band + 20}`, role: "img", "aria-label": words.page.strip }, bands, axis);
}
