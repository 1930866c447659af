// Small plots on a canvas.

import { label, surface } from "./dom.js";
import { COLOURS } from "./state.js";

const tickText = (value) =>
  Math.abs(value) >= 1e4
    ? value.toLocaleString("en", { notation: "compact" })
    : String(Number(value.toPrecision(6)));

export function ticks([low, high]) {
  const rough = (high - low) / 5;
  const step = [1, 2, 5, 10]
    .map((each) => each * 10 ** Math.floor(Math.log10(rough)))
    .find((each) => each >= rough);
  const first = Math.ceil(low / step);
  return Array.from(
    { length: Math.floor(high / step) - first + 1 },
    (_, index) => (first + index) * step,
  );
}

/** Draw axes over the ranges `x` and `y`. With `names`, x is 0, 1, … for them. Returns the scales. */
export function axes(canvas, { x: xRange, y: yRange, xTitle, yTitle, names }) {
  const { pen, width, height } = surface(canvas);
  const [left, right, top, bottom] = [
    yTitle ? 40 : 36,
    width - 10,
    10,
    height - (xTitle ? 34 : 18),
  ];
  const x = (value) => left + ((value - xRange[0]) / (xRange[1] - xRange[0])) * (right - left);
  const y = (value) => bottom - ((value - yRange[0]) / (yRange[1] - yRange[0])) * (bottom - top);
  pen.textAlign = "right";
  for (const tick of ticks(yRange)) {
    Object.assign(pen, { fillStyle: "#e6eaee" }).fillRect(
      left,
      Math.round(y(tick)),
      right - left,
      1,
    );
    Object.assign(pen, { fillStyle: "#5d6b79" }).fillText(tickText(tick), left - 4, y(tick) + 4);
  }
  pen.textAlign = "center";
  const room = names && (right - left) / names.length - 2;
  const isTight = names?.some((name) => pen.measureText(name).width > room);
  const shared = isTight && names[0].match(/^\S+ /)?.[0]; // such as "dose "
  const from = shared && names.every((name) => name.startsWith(shared)) ? shared.length : 0;
  for (const tick of names?.keys() ?? ticks(xRange)) {
    const text = names ? shortened(pen, names[tick].slice(from), room) : tickText(tick);
    pen.fillText(text, x(tick), bottom + 13);
  }
  if (xTitle) pen.fillText(xTitle, (left + right) / 2, height - 6);
  if (yTitle) {
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(yTitle, -(top + bottom) / 2, 13);
    pen.restore();
  }
  return { pen, x, y };
}

/** Cut from the front, as names tend to differ at their ends. */
export function shortened(pen, text, room) {
  let cut = text;
  const ending = text.match(/[-_ ](\p{L}[^-_ ]+)$/u)?.[1];
  if (ending && pen.measureText(text).width > room) cut = `…${ending}`;
  for (let kept = text.length - 1; kept > 1 && pen.measureText(cut).width > room; kept--) {
    cut = `…${text.slice(-kept)}`;
  }
  return cut;
}

export function dot(pen, x, y, radius, colour, isFilled = true) {
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 1.3 }).beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  if (isFilled) pen.fill();
  else pen.stroke();
}

/** Each sample's value by group, with the group's mean. A hollow dot means not seen. */
export function drawProfile(canvas, groups) {
  const counted = (rows) => rows.filter((row) => row.normalized != null && !row.is_excluded);
  const values = [...groups.values()].flatMap(counted).map((row) => row.normalized);
  const range = [Math.min(0, ...values), 1.08 * Math.max(0, ...values) || 1];
  const { pen, x, y } = axes(canvas, {
    x: [-0.5, groups.size - 0.5],
    y: range,
    names: [...groups.keys()],
  });
  [...groups.values()].forEach((all, place) => {
    const [rows, masked] = [counted(all), all.filter((row) => row.is_masked).length];
    if (masked) label(pen, `${masked} masked`, [x(place), y(range[0]) - 10], COLOURS.maskWords);
    const mean = rows.reduce((sum, row) => sum + row.normalized, 0) / rows.length;
    if (rows.length > 1) {
      Object.assign(pen, { fillStyle: "#1c2733" }).fillRect(
        x(place - 0.3),
        y(mean) - 1,
        x(0.6) - x(0),
        2,
      );
    }
    rows.forEach((row, index) => {
      const aside = 0.45 * ((index + 0.5) / rows.length - 0.5);
      const colour = row.is_doubtful ? COLOURS.doubt : COLOURS.down;
      dot(pen, x(place + aside), y(row.normalized), 3.5, colour, row.is_present !== false);
    });
  });
}
