// One view on a sample: where it looks, and what the mouse does in it.

import { distance } from "./layer.js";
import { turned, turnedBack } from "./orientation.js";

const CLICK_SLOP = 4; // CSS pixels
const MOST_ZOOM = 40;

export class Pane {
  layer = null; // the sample in whose coordinates it is
  frame = null; // the picture whose pixels `centre` and `zoom` refer to
  centre = [0, 0];
  zoom = 1;
  isWarped = false; // it shows both samples on the Rsample
  turn = [1, 0, 0, 1]; // which shows it upright

  /** `hands` has moved(pane), clicked(pane, point), and grabbed(pane, point), which may take a drag. */
  constructor(canvas, hands) {
    Object.assign(this, { canvas, hands });
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    canvas.onpointerdown = (event) => this.#press(event);
    new ResizeObserver(() => {
      this.measure();
      hands.resized();
    }).observe(canvas);
    this.size = [canvas.clientWidth, canvas.clientHeight];
  }

  /** The top edge keeps its place, so that a spot stays under the mouse when its panel opens. */
  measure() {
    const size = [this.canvas.clientWidth, this.canvas.clientHeight];
    if (size[1] && this.size[1]) this.shift([0, (size[1] - this.size[1]) / 2]);
    this.size = size;
  }

  /** Look elsewhere by a step in CSS pixels. */
  shift(step) {
    const own = turnedBack(this.turn, step);
    this.centre = this.centre.map((value, axis) => value + own[axis] / this.zoom);
  }

  /** Spelled out, since it is called for every spot in every frame. */
  toScreen(point) {
    const { frame, centre, turn, zoom, size } = this;
    const x = ((point[0] - frame.origin[0]) / frame.step[0] - centre[0]) * zoom;
    const y = ((point[1] - frame.origin[1]) / frame.step[1] - centre[1]) * zoom;
    return [turn[0] * x + turn[1] * y + size[0] / 2, turn[2] * x + turn[3] * y + size[1] / 2];
  }

  fromScreen(point) {
    const own = turnedBack(
      this.turn,
      point.map((value, axis) => value - this.size[axis] / 2),
    );
    return this.frame.fromPixel(own.map((value, axis) => value / this.zoom + this.centre[axis]));
  }

  /** `toScreen` for thousands of points: add a corner to a path, by "moveTo" or "lineTo". */
  get tracer() {
    const [[left, top], ...ends] = [
      [0, 0],
      [1, 0],
      [0, 1],
    ].map((at) => this.toScreen(at));
    const [[a, c], [b, d]] = ends.map(([x, y]) => [x - left, y - top]);
    return (path, verb, x, y) => path[verb](left + a * x + b * y, top + c * x + d * y);
  }

  /** What shows of the sample, as x1, y1, x2 and y2. */
  get view() {
    const [one, other] = [[0, 0], this.size].map((corner) => this.fromScreen(corner));
    return [Math.min, Math.max].flatMap((pick) =>
      one.map((value, axis) => pick(value, other[axis])),
    );
  }

  /** CSS pixels to a unit of the sample's x and y. */
  get scale() {
    return this.frame.step.map((step) => this.zoom / Math.abs(step));
  }

  /** Fill the pane with a box of the sample: by default what is analysed, and for null all. */
  fit(box = this.layer.window?.[2] && !this.frame.note ? this.layer.window : null) {
    const { frame } = this;
    const [first, last] = box
      ? [box.slice(0, 2), box.slice(2)].map((corner) => frame.toPixel(corner))
      : [
          [0, 0],
          [frame.width - 1, frame.height - 1],
        ];
    this.centre = first.map((value, axis) => (value + last[axis]) / 2);
    const sides = turned(
      this.turn,
      first.map((value, axis) => Math.abs(last[axis] - value) + 1),
    );
    this.zoom = 0.96 * Math.min(...sides.map((side, axis) => this.size[axis] / Math.abs(side)));
  }

  /** Look at the place that `other` looks at, with spots of the same size. */
  follow(other) {
    const here = (pixel) => {
      const point = other.frame.fromPixel(pixel);
      const isSame = other.layer.id === this.layer.id;
      return this.frame.toPixel(
        isSame ? point : this.layer.fromRsample(other.layer.toRsample(point)),
      );
    };
    // The ratio is taken across the whole picture, so that the zoom stays put while panning.
    const { width, height } = other.frame;
    const ends = [
      [width / 4, height / 4],
      [(3 * width) / 4, (3 * height) / 4],
    ];
    const zoom = (other.zoom * distance(...ends)) / Math.max(distance(...ends.map(here)), 1e-6);
    Object.assign(this, { centre: here(other.centre), zoom });
  }

  zoomBy(factor, about = this.size.map((side) => side / 2)) {
    const least = 100 / Math.max(this.frame.width, this.frame.height);
    const zoom = Math.max(least, Math.min(MOST_ZOOM, this.zoom * factor));
    this.shift(about.map((value, axis) => (value - this.size[axis] / 2) * (1 - this.zoom / zoom)));
    this.zoom = zoom;
    this.hands.moved(this);
  }

  /** The one of `things` whose position is nearest to `point`, if within `reach` on the screen. */
  nearest(things, point, reach, position = (thing) => thing.at) {
    const target = this.toScreen(point);
    let best = null;
    for (const thing of things) {
      const gap = distance(this.toScreen(position(thing)), target);
      if (gap <= reach) [best, reach] = [thing, gap];
    }
    return best;
  }

  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    // A pinch on a touchpad arrives as small turns of the wheel with Ctrl.
    const speed = event.ctrlKey && Math.abs(pixels) < 50 ? 0.01 : 0.002;
    if (this.frame) this.zoomBy(Math.exp(-pixels * speed), [event.offsetX, event.offsetY]);
  }

  #press(event) {
    if (!this.frame || event.button > 1) return;
    const { canvas, hands } = this;
    const [start, centre] = [[event.offsetX, event.offsetY], this.centre];
    const drag = event.button === 0 && hands.grabbed(this, this.fromScreen(start));
    let hasMoved = false;
    canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = ({ offsetX, offsetY }) => {
      const now = [offsetX, offsetY];
      hasMoved ||= distance(start, now) > CLICK_SLOP;
      if (!hasMoved) return;
      if (drag) return drag.move(this.fromScreen(now));
      this.centre = centre;
      this.shift(start.map((value, axis) => value - now[axis]));
      hands.moved(this);
    };
    canvas.onlostpointercapture = () => (canvas.onpointermove = canvas.onpointerup = null);
    canvas.onpointerup = ({ offsetX, offsetY }) => {
      canvas.onpointermove = null;
      if (hasMoved && drag) return drag.drop(this.fromScreen([offsetX, offsetY]));
      if (!hasMoved && event.button === 0) return hands.clicked(this, this.fromScreen(start));
    };
  }
}
