// The tool that is in use on the gel, and the clicks that it has gathered so far.

import { $ } from "../common/dom.js";
import { Refusal } from "../common/server.js";
import { emit, on, state } from "../common/state.js";
import { drawPolygon } from "./masks.js";
import { frame, ring } from "./overlays.js";
import { setOverlays } from "./settings.js";
import { hand, setMode } from "./stage.js";

const buttons = [...document.querySelectorAll("[data-tool]")];
export const picks = []; // the clicks so far: { pane, at, … }
let pickedOn = ""; // what the panes showed then
let dragged = null; // { pane, at }, { pane, box } or { pane, corners }

export function need(value, advice) {
  if (value == null || value === false) throw new Refusal(advice);
  return value;
}

/** Note a click. Once there are `count`, returns them all and starts afresh. */
export function gather(count, pick) {
  picks.push(pick);
  emit("look");
  return picks.length < count ? null : picks.splice(0);
}

export const drag = (sketch, drop) => ({
  move: (at) => {
    dragged = sketch(at);
    emit("look");
  },
  drop: (at) => {
    dragged = null;
    emit("look");
    return drop(at);
  },
});

/**
 * Have the button of this name take up `tool`. That has a `hint`; `clicked` or `grabbed`; and
 * perhaps a `mode` and `shows` that it needs, a test of the project, `isUsable`, and a `check`,
 * which refuses to begin.
 */
export function offer(name, tool) {
  const button = buttons.find((each) => each.dataset.tool === name);
  Object.assign(button, { id: name, title: tool.hint });
  button.onclick = async () => {
    $("correct").open = false;
    if (hand.tool?.name === name) return use(null);
    tool.check?.();
    if (tool.mode) await setMode(tool.mode);
    setOverlays(tool.shows ?? {});
    use({ ...tool, name, draw });
  };
  on("project", () => {
    button.disabled = !(tool.isUsable?.(state.project) ?? true);
  });
}

export function use(tool) {
  [hand.tool, picks.length, dragged] = [tool, 0, null];
  $("hint").hidden = !tool;
  $("hint").firstElementChild.textContent = tool?.hint ?? "";
  $("densities").hidden = tool?.name !== "wedge-region";
  $("stage").classList.toggle("editing", Boolean(tool));
  $("correct").classList.toggle("active", Boolean(tool));
  for (const each of buttons) each.setAttribute("aria-pressed", each.id === tool?.name);
  emit("look");
}

function draw(pen, pane) {
  const own = [...picks, dragged].filter((each) => each?.pane === pane);
  const { kind } = hand.tool;
  if (kind && own.length) drawPolygon(pen, pane, own[0].corners ?? own.map(({ at }) => at), kind);
  own.forEach(({ at, box }, index) => {
    if (box) frame(pen, pane, box, box.map(Math.round).join(", "));
    else if (at) ring(pen, pane.toScreen(at), kind && index ? 2 : 8, "#111");
  });
}

$("stop-tool").onclick = () => use(null);
addEventListener("keydown", (event) => {
  if (event.key === "Escape") return use(null);
  if (!hand.tool?.finish || !picks.length || event.target.matches("input, textarea")) return;
  if (event.key === "Backspace") {
    picks.pop();
    emit("look");
  } else if (event.key === "Enter") {
    event.preventDefault(); // or it would also press the button that has the focus
    return hand.tool.finish();
  }
});
on("screen", () => use(null));
$("apply").addEventListener("click", () => use(null));
on("layers", ({ mode }) => {
  // A click that was made while the last edit was stored must count, or the next ones pair wrongly.
  const now = String([state.project.results_at, ...state.layers.map((layer) => layer.id)]);
  if (now !== pickedOn) picks.length = 0;
  pickedOn = now;
  if (hand.tool?.mode && hand.tool.mode !== mode) use(null);
});
