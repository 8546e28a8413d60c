// The map, in the project's own coordinates. It has no background, since it must work offline.
"use strict";

function shapesByLayer() {
  const { layer, value, shape, points } = tables.shapes.columns;
  const x = sums(tables.shape_points.columns.x, 0.1), y = sums(tables.shape_points.columns.y, 0.1);
  const found = { building: [], zones: [], influence_zones: [], reference_lines: [] };
  for (let n = 0, first = 0; n < tables.shapes.length; first += points[n++]) {
    if (shape[n] !== shape[n - 1]) found[layer[n]].push({ value: value[n], rings: [] });
    found[layer[n]].at(-1).rings.push(Array.from({ length: points[n] }, (_, k) => [y[first + k], x[first + k]]));
  }
  return found;
}

function addMap() {
  const map = L.map("map", { crs: L.CRS.Simple, minZoom: -12, maxZoom: 5, zoomSnap: 0.25, preferCanvas: true, scrollWheelZoom: false, attributionControl: false });
  map.once("focus", () => map.scrollWheelZoom.enable()); // or the page could not be scrolled past it
  L.control.scale({ imperial: false }).addTo(map);
  const shapes = shapesByLayer(), { x, y, object_id: ids } = tables.objects.columns;
  const under = L.canvas({ pane: "tilePane" });
  const grounds = {}, legends = { zones: "zone", influence_zones: "permit" };
  for (const [name, legend] of Object.entries(legends)) {
    const look = { renderer: under, stroke: false, fillOpacity: 1, interactive: false };
    const lineLook = { renderer: under, color: "#252525", weight: 1, interactive: false };
    grounds[name] = L.layerGroup([
      ...shapes[name].map(({ value, rings }) => L.polygon(rings, { ...look, fillColor: colour(legend, value) })),
      ...shapes.reference_lines.map(({ rings }) => L.polyline(rings, lineLook))]);
  }

  // Open on the objects that matter: one with wrong coordinates may lie far away.
  const near = ids.flatMap((_, n) => (known(x[n]) && tables.objects.columns.zone[n] !== "outside" ? [[y[n], x[n]]] : []));
  const bounds = L.latLngBounds(near.length ? near : shapes.reference_lines.flatMap(({ rings }) => rings.flat()));
  map.fitBounds(bounds, { padding: [30, 30], maxZoom: 2 });

  const outlines = new Map(shapes.building.map(({ value, rings }) => [+value, rings]));
  const radius = () => Math.min(Math.max(4.5 + map.getZoom() * 0.6, 2), 7);
  const marks = ids.map((id, n) => {
    const look = { color: "#1b2228", weight: 0.5, fillOpacity: 1, radius: radius(), index: n };
    return outlines.has(n) ? L.polygon(outlines.get(n), look) : known(x[n]) && L.circleMarker([y[n], x[n]], look);
  });
  const shown = L.featureGroup().addTo(map);
  shown.on("click", (event) => openSheet(event.propagatedFrom.options.index));
  shown.on("mouseover", (event) => (map.getContainer().title = ids[event.propagatedFrom.options.index]));
  shown.on("mouseout", () => (map.getContainer().title = ""));
  map.on("zoomend", () => marks.forEach((mark) => mark.setRadius?.(radius())));
  const ring = L.circleMarker([0, 0], { radius: 14, color: "#000", weight: 2, fill: false, interactive: false });
  addEventListener("beforeprint", () => map.invalidateSize());

  return {
    show(rows, verdicts, ground) {
      shown.clearLayers();
      // The worst come last, and so on top.
      for (const verdict of Object.keys(page.legends.verdict).reverse()) {
        const fill = colour("verdict", verdict);
        for (const n of rows) {
          if (verdicts[n] !== verdict || !marks[n]) continue;
          Object.assign(marks[n].options, { fillColor: fill }, outlines.has(n) && { color: fill, weight: 2 });
          shown.addLayer(marks[n]);
        }
      }
      for (const [name, group] of Object.entries(grounds)) name === ground ? group.addTo(map) : group.remove();
      document.getElementById("map-legend").replaceChildren(
        ...legendOf(legends[ground]), ground === "zones" ? html("span", {}, dot(colour("zone"), true), label("unknown")) : html("span", { class: "note" }, words.page.calculated_only));
    },
    goTo(n) {
      ring.setLatLng([y[n], x[n]]).addTo(map);
      map.setView([y[n], x[n]], 2);
    },
  };
}
