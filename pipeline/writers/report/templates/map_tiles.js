// Pictures under the map: the shaded terrain, which is in the page, and PDOK's backgrounds.
"use strict";

// A pyramid has `levels`, of which the first is one picture of `side_m`, with its corner at `west`
// and `north`. It need not be in the map's coordinates: `toOwn` gives its own for a point of the map.
function pyramidLayer({ west, north, side_m, levels }, address, toOwn, options) {
  const layer = L.gridLayer({ minZoom: -Infinity, updateWhenZooming: false, ...options });
  layer.createTile = ({ x, y, z }, done) => {
    const pixels = 512, metres = 256 / 2 ** z, canvas = html("canvas", { width: pixels, height: pixels });
    const level = Math.min(Math.max(Math.round(Math.log2(side_m / metres)), 0), levels - 1), count = 2 ** level;
    // The corners of this tile, as a column and row of that level.
    const corners = [[0, 0], [1, 0], [0, 1], [1, 1]].map(([right, down]) => {
      const own = toOwn((x + right) * metres, -(y + down) * metres);
      return L.point(own[0] - west, north - own[1]).multiplyBy(count / side_m);
    });
    const [along, down] = [corners[1], corners[2]].map((corner) => corner.subtract(corners[0]).divideBy(pixels));
    const pen = canvas.getContext("2d"), { min, max } = L.bounds(corners), drawn = [];
    pen.setTransform(new DOMMatrix([along.x, along.y, down.x, down.y, corners[0].x, corners[0].y]).inverse());
    for (let column = Math.max(Math.floor(min.x), 0); column < Math.min(max.x, count); column++) {
      for (let row = Math.max(Math.floor(min.y), 0); row < Math.min(max.y, count); row++) {
        const src = address(level, column, row), picture = src && html("img", { referrerpolicy: "no-referrer", src });
        // A little too large, or the joints would show.
        if (picture) drawn.push(picture.decode().then(() => pen.drawImage(picture, column, row, 1.002, 1.002)));
      }
    }
    Promise.allSettled(drawn).then((outcomes) => {
      if (outcomes.some(({ status }) => status === "rejected")) layer.fire("incomplete");
      done(null, canvas);
    });
    return canvas;
  };
  return layer;
}

function shadingLayer(shading) {
  const address = (level, column, row) => {
    const jpeg = shading.pictures[level][`${column} ${row}`];
    return jpeg && `data:image/jpeg;base64,${jpeg}`;
  };
  return pyramidLayer(shading, address, (x, y) => [x, y], { pane: "shading" });
}

function backgroundLayer({ address, attribution }, { rd_tiles, to_rd }) {
  const toRd = (east, north) => {
    const [x, y] = [east / 1000, north / 1000], terms = [1, x, y, x * x, x * y, y * y];
    return to_rd.map((factors) => factors.reduce((sum, factor, n) => sum + factor * terms[n], 0));
  };
  return pyramidLayer(rd_tiles, (level, x, y) => say(address, { z: String(level).padStart(2, "0"), x, y }), toRd, { attribution });
}
