// The dike in stretches, each with the verdicts of its objects: what the map shows when zoomed out.
"use strict";

// A line of [y, x] points, walked by chainage. Simplifying has made it a little shorter than `length`.
function walkable(points, length) {
  const along = [0];
  points.slice(1).forEach(([y, x], n) => along.push(along[n] + Math.hypot(y - points[n][0], x - points[n][1])));
  length ??= along.at(-1);
  const chainages = along.map((metres) => (metres * length) / along.at(-1));
  function next(chainage) {
    let [low, high] = [1, points.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      chainages[middle] < chainage ? (low = middle + 1) : (high = middle);
    }
    return low;
  }
  function at(asked) {
    const chainage = Math.min(Math.max(asked, 0), length), n = next(chainage);
    const part = (chainage - chainages[n - 1]) / (chainages[n] - chainages[n - 1]) || 0;
    return points[n].map((end, axis) => points[n - 1][axis] + part * (end - points[n - 1][axis]));
  }
  return { length, points, at, between: (start, end) => [at(start), ...points.slice(next(start), next(end)), at(end)] };
}

// A register may hold the whole town behind the dike.
const isFar = (n, verdict) => verdict === "not_applicable" && tables.objects.columns.zone[n] === "outside";
const inKilometres = (metres) => rounded(Math.round(metres / 10) / 100, 6);

// `counts` are pairs of a verdict and its objects within the filters, worst first. A stretch is
// `hiding` if its `worst` verdict is no pass and is filtered out: it must not look better than it is.
function countStretches(lines, step, { rows, verdicts }, passed) {
  const { traject, chainage_m } = tables.objects.columns, chosen = new Set(rows), byTraject = new Map();
  for (const [name, line] of lines) {
    const length = Math.max(Math.ceil((line.length - 1) / step), 1);
    byTraject.set(name, Array.from({ length }, (_, n) =>
      ({ traject: name, line, start: n * step, end: n + 1 < length ? (n + 1) * step : line.length, all: {}, shown: {} })));
  }
  verdicts.forEach((verdict, n) => {
    const own = byTraject.get(traject[n]);
    if (!verdict || !own || !known(chainage_m[n]) || isFar(n, verdict)) return;
    const stretch = own[Math.min(Math.max(Math.floor(chainage_m[n] / step), 0), own.length - 1)];
    stretch.all[verdict] = true;
    if (chosen.has(n)) stretch.shown[verdict] = (stretch.shown[verdict] ?? 0) + 1;
  });
  return [...byTraject.values()].flat().map(({ all, shown, ...stretch }) => {
    const order = Object.keys(page.legends.verdict), worst = order.find((verdict) => all[verdict]);
    const counts = order.filter((verdict) => shown[verdict]).map((verdict) => [verdict, shown[verdict]]);
    return { ...stretch, counts, worst, hiding: !!worst && !shown[worst] && !passed.includes(worst) };
  });
}

function drawStretches(group, stretches, gap, zoomTo) {
  const order = Object.keys(page.legends.verdict), rank = ({ worst }) => order.indexOf(worst);
  // The worst come last, and so on top.
  for (const stretch of stretches.filter(({ counts, hiding }) => counts.length || hiding).sort((a, b) => rank(b) - rank(a))) {
    const { line, start, end, counts, hiding } = stretch, points = line.between(start, Math.max(end - gap, (start + end) / 2));
    const look = { lineCap: "butt", interactive: false, weight: 7 };
    const rim = L.polyline(points, { ...look, color: "#252525", weight: 9, interactive: true }).addTo(group);
    L.polyline(points, { ...look, color: hiding ? "#fff" : colour("verdict", counts[0][0]) }).addTo(group);
    if (hiding) L.polyline(points, { ...look, color: "#252525", dashArray: "1.5 3" }).addTo(group);
    rim.on("click", () => zoomTo(points));
    // An element, since Leaflet would take a string for HTML.
    rim.bindTooltip(() => html("div", {},
      html("strong", {}, `${stretch.traject}: km ${inKilometres(start)}–${inKilometres(end)}`),
      counts.map(([verdict, count]) => html("div", {}, dot(colour("verdict", verdict)), `${label(verdict)}: ${fixed(count, 0)}`)),
      hiding && html("div", {}, words.map.hiding)), { sticky: true });
  }
}
