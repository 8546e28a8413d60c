// Kilometres, counts and the names of sections, placed beside the line where there is room.
"use strict";

const LABEL_FONT = "11px system-ui, 'Segoe UI', sans-serif", LABEL_HEIGHT = 13;
const ruler = Object.assign(html("canvas").getContext("2d"), { font: LABEL_FONT });
const textWidth = (text) => Math.ceil(ruler.measureText(text).width);

// Labels keep clear of each other, of the `lines` and of the `points`. All sizes are in pixels.
function labeller(view, group, lines, points) {
  const metres = 2 ** -view.getZoom(), frame = L.bounds([0, 0], view.getSize());
  const pixel = (point) => view.project(point).subtract(view.getPixelBounds().min);
  const boxAround = (middle, size) => L.bounds(middle.subtract(size.divideBy(2)), middle.add(size.divideBy(2)));

  function inView(line) {
    const step = Math.max(5 * metres, line.length / 20000), bounds = view.getBounds(), chainages = [];
    if (!bounds.intersects((line.bounds ??= L.latLngBounds(line.points)))) return { chainages, pixels: 0 };
    for (let chainage = step / 2; chainage < line.length; chainage += step) if (bounds.contains(line.at(chainage))) chainages.push(chainage);
    return { chainages, pixels: (chainages.length * step) / metres };
  }
  const taken = [...points, ...lines.flatMap((line) => inView(line).chainages.map(line.at))].map((point) => boxAround(pixel(point), L.point(8, 8)));
  taken.push(L.bounds([0, frame.max.y - 30], [115, frame.max.y])); // the scale

  // A point of a line, and the unit vector to its right.
  function footAt(line, chainage) {
    const reach = Math.min(12 * metres, line.length / 4), along = pixel(line.at(chainage + reach)).subtract(pixel(line.at(chainage - reach)));
    return { at: pixel(line.at(chainage)), right: L.point(-along.y, along.x).divideBy(Math.hypot(along.x, along.y) || 1) };
  }
  const aside = ({ at, right }, distance) => view.unproject(at.add(right.multiplyBy(distance)).add(view.getPixelBounds().min));
  const tick = (foot, from, to, color) => L.polyline([aside(foot, from), aside(foot, to)], { color, weight: 1, interactive: false }).addTo(group);

  // At the first of these distances to the right of one of the feet that has room, which it returns.
  // One that is `needed` takes the place with the least overlap if none has.
  function place(element, size, feet, distances, needed) {
    const tries = distances.flatMap((distance) => feet.filter(({ at }) => frame.contains(at)).map((foot) => {
      const half = (Math.abs(foot.right.x) * size.x + Math.abs(foot.right.y) * size.y) / 2;
      const centre = distance + Math.sign(distance) * half, box = boxAround(foot.at.add(foot.right.multiplyBy(centre)), size);
      return { foot, distance, centre, box, clashes: taken.filter((other) => other.overlaps(box)).length + 100 * !frame.contains(box) };
    }));
    const best = tries.sort((a, b) => a.clashes - b.clashes)[0];
    if (!best || (best.clashes && !needed)) return;
    taken.push(best.box);
    element.style.font = LABEL_FONT;
    const icon = L.divIcon({ html: element, iconSize: size, className: "map-label" });
    L.marker(aside(best.foot, best.centre), { icon, interactive: false, keyboard: false }).addTo(group);
    return best.distance;
  }
  const write = (text, attributes, ...where) => place(html("span", attributes, text), L.point(textWidth(text) + 4, LABEL_HEIGHT), ...where);
  const ends = []; // of sections: neighbours share one

  return {
    kilometres(traject, line, step) {
      for (let chainage = 0; chainage <= line.length + 1; chainage += step) {
        const foot = footAt(line, chainage), text = `${chainage ? "" : `${traject}: `}km ${inKilometres(chainage)}`;
        const distance = write(text, { class: "kilometre" }, [foot], [11, 22, -11, 36, 52], !points.length); // it may hide no object
        if (frame.contains(foot.at)) tick(foot, 0, distance ?? 8, "#252525");
      }
    },
    counts({ line, start, end, counts }) {
      const foot = footAt(line, (start + end) / 2), upright = Math.abs(foot.right.y) > 0.6;
      const widths = counts.map(([, count]) => textWidth(fixed(count, 0)) + 6);
      const size = upright ? L.point(Math.max(...widths), LABEL_HEIGHT * counts.length) : L.point(widths.reduce((a, b) => a + b), LABEL_HEIGHT);
      const chips = counts.map(([verdict, count]) => html("span", { class: verdict, style: `background:${colour("verdict", verdict)}` }, fixed(count, 0)));
      const distance = place(html("span", { class: upright ? "counts upright" : "counts" }, chips), size, [foot], [-8, -14, -22, 8, 16, -38, 28, -54], true);
      if (distance) tick(foot, Math.sign(distance) * 4, distance + Math.sign(distance) * 6, "#59636b");
    },
    // Whether it had room for its name.
    section(name, line, ink) {
      const { chainages, pixels } = inView(line), text = /^\d/.test(name) ? say(words.map.section, name) : name;
      if (pixels < 24) return false;
      const feet = [0.5, 0.35, 0.65, 0.2, 0.8].map((part) => footAt(line, chainages[Math.floor(part * chainages.length)]));
      const distances = [11, 24, 38, 54].filter((distance) => distance < 0.6 * pixels);
      if (!write(text, { class: "section", style: `color:${ink}` }, feet, distances)) return false;
      for (const foot of [footAt(line, 0), footAt(line, line.length)]) {
        if (!ends.some(({ at }) => at.distanceTo(foot.at) < 2)) tick(foot, 0, 20, ink);
        ends.push(foot);
      }
      return true;
    },
  };
}
