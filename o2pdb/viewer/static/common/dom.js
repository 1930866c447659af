// Building the page. Text only ever enters it as text nodes, so that no name can be markup.

import { plain } from "./wording.js";

export const $ = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}

export const note = (text) => make("p", { className: "note" }, text);

export const banner = (text, kind = "warning") =>
  make("p", { className: `banner ${kind}` }, plain(text));

export const badge = (text, kind = "") => make("span", { className: `badge ${kind}` }, text);

export function swatch(colour) {
  const element = make("i", { className: "swatch" });
  element.style.borderColor = colour;
  return element;
}

/** Fill a select with [value, label] pairs, keeping its value if that is still among them. */
export function fillOptions(select, options, value = select.value) {
  select.replaceChildren(...options.map(([own, label]) => new Option(label ?? own, own)));
  if (options.some(([own]) => String(own) === String(value))) select.value = value;
}

export function press(nav, button) {
  for (const each of nav.children) each.setAttribute("aria-pressed", each === button);
}

export function shown(value) {
  if (typeof value !== "number" || Number.isInteger(value)) return String(value ?? "");
  const size = Math.abs(value);
  if (size < 0.001) return value.toExponential(1);
  return size >= 100 ? value.toFixed(0) : value.toPrecision(3);
}

/** A passing message; or a lasting one, which stays until it is clicked. */
export function tell(given, isLasting = false) {
  const [messages, text] = [$("messages"), plain(given)];
  for (const each of [...messages.children]) {
    if (each.textContent === text || !(isLasting || each.className)) each.remove();
  }
  const message = make("p", { className: isLasting ? "lasting" : "" }, text);
  message.onclick = () => message.remove();
  messages.append(message);
  if (messages.children.length > 4) messages.firstChild.remove();
  if (!isLasting) setTimeout(() => message.remove(), 4000);
}

export function download(blob, name) {
  const link = make("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export function onSubmit(form, action) {
  form.onsubmit = (event) => {
    event.preventDefault();
    return action();
  };
}

/** A cleared context that is sharp on any screen, and the canvas's size in CSS pixels. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const size = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = "11px system-ui, sans-serif";
  return { pen, width, height };
}

/** Text on a canvas, which stays legible over any picture. */
export function label(pen, text, [x, y], colour) {
  Object.assign(pen, {
    strokeStyle: "#ffffffd9",
    lineWidth: 3,
    lineJoin: "round",
    fillStyle: colour,
  });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}
