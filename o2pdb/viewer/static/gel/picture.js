// A sample's pixels, shaded with the chosen contrast at each size that a zoom needs.

import { askWithBytes } from "../common/server.js";

// The share of red, green and blue that each ink absorbs. Blue and orange together are black.
// Orange is drawn as what it absorbs, to be subtracted: multiplying would make equal spots green.
export const INKS = {
  black: { absorbs: [1, 1, 1] },
  blue: { absorbs: [1, 0.55, 0] },
  orange: { absorbs: [0, 0.45, 1], isNegative: true },
};
export const USUAL_CONTRAST = { white: 0, black: 1, gamma: 0.75 };

/** A canvas of `bytes`, which are square roots of darkness. */
export function shade(bytes, width, height, ink = INKS.black, contrast = USUAL_CONTRAST) {
  const palette = new Uint8ClampedArray(1024).fill(255);
  const range = Math.max(contrast.black - contrast.white, 0.005);
  for (let byte = 0; byte < 256; byte++) {
    const level = ((byte / 255) ** 2 - contrast.white) / range;
    const darkness = Math.max(0, Math.min(1, level)) ** contrast.gamma;
    const absorbed = ink.absorbs.map((share) => 255 * darkness * share);
    palette.set(ink.isNegative ? absorbed : absorbed.map((value) => 255 - value), 4 * byte);
  }
  const image = new ImageData(width, height);
  const [colours, pixels] = [palette, image.data].map((array) => new Uint32Array(array.buffer));
  for (let index = 0; index < pixels.length; index++) pixels[index] = colours[bytes[index]];
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

export class Picture {
  /** With a longest `side` it is a thumbnail. */
  static async load(sampleId, warped, side = null) {
    return new Picture(...(await askWithBytes("picture", { sample_id: sampleId, warped, side })));
  }

  constructor(head, bytes) {
    Object.assign(this, head);
    this.levels = [{ bytes, width: head.width, height: head.height }];
  }

  toPixel([x, y]) {
    return [(x - this.origin[0]) / this.step[0], (y - this.origin[1]) / this.step[1]];
  }

  fromPixel([column, row]) {
    return [this.origin[0] + column * this.step[0], this.origin[1] + row * this.step[1]];
  }

  /** From 0 to 1. */
  darknessAt(point) {
    const [column, row] = this.toPixel(point).map(Math.round);
    const isInside = column >= 0 && column < this.width;
    return isInside ? ((this.levels[0].bytes[row * this.width + column] ?? 0) / 255) ** 2 : 0;
  }

  /** Bend it so that the pixel `from` lies at `to`, as a landmark will; once only, from as it came. */
  pull(from, to, reach) {
    const { width, height } = this;
    this.unbent ??= this.levels[0].bytes;
    const bytes = this.unbent.slice();
    const span = (middle, side) => [
      Math.max(0, Math.ceil(middle - reach)),
      Math.min(side, middle + reach),
    ];
    const [[left, right], [top, bottom]] = [span(to[0], width), span(to[1], height)];
    for (let row = top; row < bottom; row++) {
      for (let column = left; column < right; column++) {
        const far = Math.min(1, Math.sqrt((column - to[0]) ** 2 + (row - to[1]) ** 2) / reach);
        const share = (1 - far) ** 4 * (4 * far + 1);
        const x = Math.round(column + share * (from[0] - to[0]));
        const y = Math.round(row + share * (from[1] - to[1]));
        bytes[row * width + column] = x >= 0 && x < width ? (this.unbent[y * width + x] ?? 0) : 0;
      }
    }
    this.levels = [{ bytes, width, height }];
  }

  /** Draw with the centre of the first pixel at `corner`, and `zoom` CSS pixels to a pixel. */
  draw(pen, corner, zoom, [a, b, c, d], ink, contrast) {
    const wanted = Math.floor(0.3 - Math.log2(zoom * devicePixelRatio));
    const depth = Math.max(
      0,
      Math.min(wanted, Math.floor(Math.log2(Math.min(this.width, this.height)))),
    );
    while (this.levels.length <= depth) this.levels.push(halved(this.levels.at(-1)));
    const level = this.levels[depth];
    const look = JSON.stringify([ink, contrast]);
    if (level.look !== look) {
      Object.assign(level, {
        look,
        canvas: shade(level.bytes, level.width, level.height, ink, contrast),
      });
    }
    const scale = zoom * 2 ** depth;
    pen.save();
    pen.transform(a, c, b, d, ...corner);
    pen.drawImage(level.canvas, -zoom / 2, -zoom / 2, level.width * scale, level.height * scale);
    pen.restore();
  }
}

function halved({ bytes: from, width: stride, height: rows }) {
  const [width, height] = [stride >> 1, rows >> 1];
  const bytes = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0, at = 2 * row * stride; column < width; column++, at += 2) {
      bytes[row * width + column] =
        (from[at] + from[at + 1] + from[at + stride] + from[at + stride + 1] + 2) >> 2;
    }
  }
  return { bytes, width, height };
}
