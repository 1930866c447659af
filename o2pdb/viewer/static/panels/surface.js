// A square of stain as a landscape, which the mouse turns.

import { surface } from "../common/dom.js";

const CELLS = 64; // along a side
const [GREY, ORANGE] = [
  [196, 204, 212],
  [230, 126, 34],
];
const LIGHT = [-0.45, -0.35, 0.82];

/** True to scale up to 1. Higher neighbours are flattened, or they would hide the spot. */
const softened = (height) => (height > 1 ? 1 + 0.25 * Math.tanh(4 * (height - 1)) : height);

/** At the corners of the cells, by a cubic B-spline, which also calms the noise. */
function resampled(image, side) {
  const taps = Array.from({ length: CELLS + 1 }, (_, index) => {
    const at = (index * (side - 1)) / CELLS;
    return [-1, 0, 1, 2].map((offset) => {
      const place = Math.floor(at) + offset;
      const far = Math.abs(place - at);
      const weight = far < 1 ? 2 / 3 - far ** 2 + far ** 3 / 2 : (2 - far) ** 3 / 6;
      return [Math.max(0, Math.min(side - 1, place)), weight];
    });
  });
  const weighed = (own, value) =>
    own.reduce((sum, [place, weight]) => sum + weight * value(place), 0);
  return taps.flatMap((rows) =>
    taps.map((columns) => weighed(rows, (y) => weighed(columns, (x) => image[y * side + x]))),
  );
}

export class Landscape {
  angle = -0.5;
  tilt = 0.85; // from straight above
  shown = null;

  constructor(canvas) {
    this.canvas = canvas;
    canvas.onpointerdown = ({ pointerId }) => {
      canvas.setPointerCapture(pointerId);
      canvas.onpointermove = ({ movementX, movementY }) => {
        this.angle -= movementX / 120;
        this.tilt = Math.max(0.1, Math.min(1.5, this.tilt - movementY / 160));
        this.draw();
      };
      canvas.onlostpointercapture = () => (canvas.onpointermove = null);
    };
  }

  /** `shown` has a `side`, the `stain`, the part of it that is `counted`, and the `top` of the scale. */
  draw(shown = this.shown) {
    this.shown = shown;
    const { pen, width, height } = surface(this.canvas);
    if (!shown) return;
    const [side, { top }] = [CELLS + 1, shown];
    const [stain, counted] = [shown.stain, shown.counted].map((own) => resampled(own, shown.side));
    const [sin, cos] = [Math.sin(this.angle), Math.cos(this.angle)];
    const size = Math.min(width / 1.5, height / 1.25);
    const rise = (x, y) => 0.5 * softened(Math.max(-0.1, stain[y * side + x] / top));
    const place = (x, y) => {
      const [u, v] = [x / (side - 1) - 0.5, y / (side - 1) - 0.5];
      const near = u * sin + v * cos;
      const down = near * Math.cos(this.tilt) - (rise(x, y) - 0.2) * Math.sin(this.tilt);
      return [width / 2 + size * (u * cos - v * sin), height / 2 + size * down, near];
    };
    const cells = [];
    for (let y = 0; y < CELLS; y++) {
      for (let x = 0; x < CELLS; x++) {
        const corners = [
          [x, y],
          [x + 1, y],
          [x + 1, y + 1],
          [x, y + 1],
        ];
        const [a, b, c, d] = corners.map((at) => rise(...at));
        const normal = [a + d - b - c, a + b - c - d, 2 / side];
        const lit =
          normal.reduce((sum, part, axis) => sum + part * LIGHT[axis], 0) / Math.hypot(...normal);
        const sum = (image) => corners.reduce((all, [u, v]) => all + image[v * side + u], 0);
        const share = Math.max(0, Math.min(1, sum(counted) / Math.max(sum(stain), 0.25 * top)));
        const colour = GREY.map(
          (own, band) => (own + share * (ORANGE[band] - own)) * (0.72 + 0.4 * lit),
        );
        cells.push({ corners: corners.map((at) => place(...at)), colour: `rgb(${colour})` });
      }
    }
    for (const { corners, colour } of cells.sort((a, b) => a.corners[0][2] - b.corners[0][2])) {
      Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 0.7 }).beginPath();
      for (const [x, y] of corners) pen.lineTo(x, y);
      pen.closePath();
      pen.fill();
      pen.stroke();
    }
  }
}
