// Changing the project, and taking an edit back.

import { $, tell } from "./dom.js";
import { ask } from "./server.js";
import { loadProject, on, state } from "./state.js";
import { plain } from "./wording.js";

export async function busy(promise) {
  document.body.classList.add("waiting");
  return promise.finally(() => document.body.classList.remove("waiting"));
}

/** `words` says what was done, given the answer. */
export async function change(name, request, words) {
  const answer = await busy(ask(name, request));
  $("messages").replaceChildren();
  await busy(loadProject(false));
  if (words) tell(words(answer));
  // The page has its own sign for results that are behind.
  for (const warning of answer.warnings) if (!/not up to date/.test(warning)) tell(warning, true);
}

export const edit = (kind, values) =>
  change("edit", { kind, values }, () => `${state.project.edits[0].description}.`);

export const undo = (number) =>
  change("undo", { edit: number }, ({ description }) => `Undone: ${description}.`);

$("undo").onclick = () => undo(state.project.edits[0].edit_nbr);
addEventListener("keydown", (event) => {
  const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z" && !event.repeat;
  if (isUndo && !event.target.matches("input, textarea")) $("undo").click();
});
on("project", () => {
  const [last] = state.project.edits;
  Object.assign($("undo"), { disabled: !last, title: last ? plain(last.description) : "" });
});
