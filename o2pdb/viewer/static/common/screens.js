// Going from one screen to another.

import { emit, on, state } from "./state.js";

const guards = [];
const buttonsTo = (screen) => document.querySelectorAll(`[data-go="${CSS.escape(screen)}"]`);
const exists = (screen) => document.querySelector(`section[data-on="${CSS.escape(screen)}"]`);
const isOpen = (screen) => exists(screen) && !buttonsTo(screen)[0]?.disabled;

/** `mayLeave` is awaited before the screen changes, and keeps it by returning false. */
export const guard = (mayLeave) => guards.push(mayLeave);

export function allow(screen, isAllowed) {
  for (const button of buttonsTo(screen)) button.disabled = !isAllowed;
}

export async function go(wanted) {
  const screen = isOpen(wanted) ? wanted : "gels";
  for (const mayLeave of guards) if ((await mayLeave()) === false) return;
  if (screen !== state.screen) document.getElementById("messages").replaceChildren();
  state.screen = document.body.dataset.screen = screen;
  if (location.hash !== `#${screen}`)
    history[location.hash ? "pushState" : "replaceState"](null, "", `#${screen}`);
  for (const part of document.querySelectorAll("[data-on]"))
    part.hidden = !part.dataset.on.split(" ").includes(screen);
  for (const button of document.querySelectorAll("header [data-go]"))
    button.setAttribute("aria-pressed", button.dataset.go === (screen === "gel" ? "gels" : screen));
  await emit("screen");
}

/** Have `show` called whenever this screen opens, and when the project changes while it is open. */
export function whileOn(screen, show) {
  for (const topic of ["screen", "project"])
    on(topic, (detail) => state.screen === screen && show(detail));
}

/** Keys that act on this screen, unless the user is typing. */
export function onKeys(screen, actions) {
  addEventListener("keydown", (event) => {
    const action = actions[event.key.length === 1 ? event.key.toLowerCase() : event.key];
    const isTyping = event.target.matches("input:not([type=checkbox]), textarea, select");
    const isOther = event.ctrlKey || event.metaKey || document.querySelector("dialog[open]");
    if (state.screen !== screen || !action || isTyping || isOther) return;
    event.preventDefault();
    return action();
  });
}

for (const button of document.querySelectorAll("[data-go]"))
  button.onclick = () => go(button.dataset.go);
addEventListener("popstate", () => go(location.hash.slice(1)));
// Or the arrow keys would go on changing a menu that the mouse has set.
addEventListener("change", ({ target }) => target.matches("select:hover") && target.blur());
