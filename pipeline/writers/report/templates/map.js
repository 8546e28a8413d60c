// The map, in the project's own coordinates: the objects when zoomed in, and else stretches of dike.
// It asks the network for nothing until a background is chosen.
"use strict";

const MM_PER_PIXEL = 25.4 / 96;

function shapesByLayer() {
  const { layer, value, shape, points } = tables.shapes.columns;
  const x = sums(tables.shape_points.columns.x, 0.1), y = sums(tables.shape_points.columns.y, 0.1);
  const found = { building: [], zones: [], influence_zones: [], reference_lines: [], sections: [] };
  for (let n = 0, first = 0; n < tables.shapes.length; first += points[n++]) {
    if (shape[n] !== shape[n - 1]) found[layer[n]].push({ value: value[n], rings: [] });
    found[layer[n]].at(-1).rings.push(Array.from({ length: points[n] }, (_, k) => [y[first + k], x[first + k]]));
  }
  return found;
}

// The settings, and all that is drawn whatever the filters.
function mappedDike() {
  const shapes = shapesByLayer(), { traject, length_m } = tables.trajects.columns;
  return {
    ...JSON.parse(document.getElementById("map-settings").textContent),
    shapes,
    bounds: L.latLngBounds(shapes.reference_lines.flatMap(({ rings }) => rings.flat())),
    lines: new Map(shapes.reference_lines.map(({ value, rings }) => [value, walkable(rings[0], length_m[traject.indexOf(value)])])),
    outlines: new Map(shapes.building.map(({ value, rings }) => [+value, rings])),
    sections: shapes.sections.flatMap(({ value, rings }) => {
      const [mechanism, ...name] = value.split(" ");
      return rings.map((points) => ({ mechanism, name: name.join(" "), line: walkable(points) }));
    }),
  };
}

function groundLayer(dike, name, renderer) {
  const [legend, other] = name === "zones" ? ["zone", dike.unknown_zone.colour] : ["permit", "#fff"];
  const look = { renderer, stroke: false, fillOpacity: 1, interactive: false };
  return L.layerGroup(dike.shapes[name].map(({ value, rings }) => L.polygon(rings, { ...look, fillColor: page.legends[legend][value]?.[0] ?? other })));
}

// Those in and round the view. Returns their points.
function drawObjects(view, group, dike, { rows, verdicts }) {
  const { x, y } = tables.objects.columns, around = view.getBounds().pad(0.3).pad(Math.max(view.getZoom(), 0));
  const near = rows.filter((n) => known(x[n]) && around.contains([y[n], x[n]]));
  const radius = Math.min(4.5 + view.getZoom() * 0.8, 7);
  // The worst come last, and so on top.
  for (const verdict of Object.keys(page.legends.verdict).reverse()) {
    const fill = colour("verdict", verdict), pale = /^(no_reference|not_applicable)$/.test(verdict);
    for (const n of near.filter((n) => verdicts[n] === verdict)) {
      const look = { fillColor: fill, fillOpacity: 1, color: "#1b2228", weight: 0.5, index: n };
      group.addLayer(dike.outlines.has(n)
        ? L.polygon(dike.outlines.get(n), pale ? look : { ...look, color: fill, weight: 2 })
        : L.circleMarker([y[n], x[n]], { ...look, radius }));
    }
  }
  return near.map((n) => [y[n], x[n]]);
}

// `stretches` and their length `step` are absent when zoomed in. The sections are those of `named`.
function mapLegend(dike, { rows, verdicts, mechanism, ground }, stretches, step, named) {
  const key = (sample, text) => html("span", {}, sample, text), sample = (name) => html("span", { class: `sample ${name}` });
  const unplaced = rows.filter((n) => !known(tables.objects.columns.chainage_m[n])).length;
  const far = rows.filter((n) => isFar(n, verdicts[n])).length, filtered = rows.length < verdicts.length;
  const keys = [
    Object.entries(page.legends.verdict).map(([name, [fill, text]]) => html("span", { class: "print" }, dot(fill, !!stretches), text)),
    stretches && key(sample("empty"), words.map[filtered ? "none_shown" : "no_objects"]),
    stretches?.some(({ hiding }) => hiding) && key(sample("hiding"), words.map.hiding),
    !stretches && (ground === "zones"
      ? [legendOf("zone"), key(dot(dike.unknown_zone.colour, true), dike.unknown_zone[page.language])]
      : [legendOf("permit"), html("span", { class: "note" }, words.page.calculated_only)]),
    named && html("em", { style: `color:${dike.name_colour}` }, say(words.map.sections_of, named))];
  const notes = [
    stretches && say(words.map.stretches, step < 1000 ? `${step} m` : `${step / 1000} km`),
    mechanism && say(words.map.only, mechanism),
    filtered && say(words.map.filtered, { shown: fixed(rows.length, 0), all: fixed(verdicts.length, 0) }),
    stretches && far && say(words.map.far, fixed(far, 0)),
    unplaced && say(words.map.unplaced, fixed(unplaced, 0))];
  return [
    html("p", { class: "legend" }, keys),
    html("p", { class: "note" }, notes.filter(Boolean).join(" "), stretches && html("span", { class: "screen" }, ` ${words.map.zoom_in}`))];
}

// A Leaflet map in the element of this id, with its legend. `draw(choice)` shows what the form asks.
function mapView(id, dike, options) {
  const view = L.map(id, { crs: L.CRS.Simple, minZoom: -12, maxZoom: 5, fadeAnimation: false, ...options });
  view.attributionControl.setPrefix(false);
  L.control.scale({ imperial: false }).addTo(view);
  Object.assign(L.control(), { onAdd: () => html("div", { class: "north" }, "↑ N") }).addTo(view);
  for (const name of ["shading", "ground"]) view.createPane(name);
  const under = (options.preferCanvas ? L.canvas : L.svg)({ pane: "ground" });
  const switchable = { shading: dike.shading && shadingLayer(dike.shading) };
  for (const name of ["zones", "influence_zones"]) switchable[name] = groundLayer(dike, name, under);
  const unreachable = document.getElementById("map-unreachable");
  for (const [name, background] of Object.entries(dike.backgrounds)) {
    switchable[name] = backgroundLayer(background, dike).on({ incomplete: () => (unreachable.hidden = false), remove: () => (unreachable.hidden = true) });
  }
  const drawn = L.layerGroup().addTo(view), objects = L.featureGroup().addTo(view);
  const zoomToObjects = Math.log2(1000 / MM_PER_PIXEL / dike.objects_up_to_scale);
  const zoomTo = (points) => view.setView(L.latLngBounds(points).getCenter(), Math.min(view.getBoundsZoom(points), -1));
  let choice;

  function draw(asked = choice) {
    if (!(choice = asked)) return;
    const metres = 2 ** -view.getZoom(), zoomedIn = view.getZoom() >= zoomToObjects;
    const stepOf = ({ lengths_m, shortest_mm }) => lengths_m.find((length) => (length / metres) * MM_PER_PIXEL >= shortest_mm) ?? lengths_m.at(-1);
    const wanted = [choice.shading, choice.background, zoomedIn && choice.ground];
    for (const [name, layer] of Object.entries(switchable)) wanted.includes(name) ? layer.addTo(view) : layer?.remove();
    drawn.clearLayers();
    objects.clearLayers();
    for (const { points } of dike.lines.values()) L.polyline(points, { color: "#252525", weight: 1, smoothFactor: 0.2, interactive: false }).addTo(drawn);
    const step = stepOf(dike.stretches), stretches = zoomedIn ? null : countStretches(dike.lines, step, choice, dike.passed);
    if (stretches) drawStretches(drawn, stretches, 1.5 * metres, zoomTo);

    const labels = labeller(view, drawn, [...dike.lines.values()], zoomedIn ? drawObjects(view, objects, dike, choice) : []);
    for (const [traject, line] of dike.lines) labels.kilometres(traject, line, stepOf(dike.marks));
    for (const stretch of stretches ?? []) if (stretch.counts.length) labels.counts(stretch);
    const named = dike.sections.filter(({ mechanism, name, line }) =>
      mechanism === (choice.mechanism || dike.named_mechanism) && labels.section(name, line, dike.name_colour));
    document.getElementById(`${id}-legend`).replaceChildren(...mapLegend(dike, choice, stretches, step, named[0]?.mechanism));
  }
  view.on("moveend", () => draw());
  return { view, objects, draw };
}

function addMap() {
  const dike = mappedDike(), { x, y, zone, object_id: ids } = tables.objects.columns, margin = { padding: [45, 60], maxZoom: 2 };
  const screen = mapView("map", dike, { zoomSnap: 0.125, preferCanvas: true, scrollWheelZoom: false }), { view } = screen;
  view.once("focus", () => view.scrollWheelZoom.enable()); // or the page could not be scrolled past it
  // Open on the objects that matter: one with wrong coordinates may lie far away.
  const near = ids.flatMap((_, n) => (known(x[n]) && zone[n] !== "outside" ? [[y[n], x[n]]] : []));
  view.fitBounds(near.length ? near : dike.bounds, margin);
  const whole = html("a", { href: "#map", role: "button", title: words.map.whole, "aria-label": words.map.whole }, "↔");
  L.DomEvent.disableClickPropagation(whole).on(whole, "click", (event) => { event.preventDefault(); view.fitBounds(dike.bounds, margin); });
  view.zoomControl.getContainer().append(whole);
  screen.objects.on("click", (event) => openSheet(event.propagatedFrom.options.index));
  screen.objects.on("mouseover", (event) => (view.getContainer().title = ids[event.propagatedFrom.options.index]));
  screen.objects.on("mouseout", () => (view.getContainer().title = ""));
  const ring = L.circleMarker([0, 0], { radius: 14, color: "#000", weight: 2, fill: false, interactive: false });

  // Paper has a map of its own, of the whole dike. It is kept ready, since printing waits for nothing.
  const paper = mapView("printed-map", dike, { zoomSnap: 0, zoomControl: false, keyboard: false, trackResize: false });
  const extent = L.latLngBounds(near).extend(dike.bounds), sheetOf = paper.view.getContainer();
  sheetOf.style.height = `${120 + ((sheetOf.clientWidth - 90) * (extent.getNorth() - extent.getSouth())) / (extent.getEast() - extent.getWest() + 1)}px`;
  paper.view.fitBounds(extent, margin);

  return {
    view,
    show(rows, verdicts, ground) {
      const asked = Object.fromEntries(new FormData(document.getElementById("filters")));
      for (const { draw } of [screen, paper]) draw({ ...asked, rows, verdicts, ground });
    },
    goTo(n) {
      view.setView([y[n], x[n]], 2);
      ring.setLatLng([y[n], x[n]]).addTo(view);
    },
  };
}
