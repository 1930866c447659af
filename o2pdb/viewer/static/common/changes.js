// Changing the project, and taking a change back.

import { $, tell } from "./dom.js";
import { ask } from "./server.js";
import { loadProject, on, state } from "./state.js";
import { plain } from "./wording.js";

export async function busy(promise) {
  document.body.classList.add("waiting");
  return promise.finally(() => document.body.classList.remove("waiting"));
}

/** `words` says what was done, given the answer. `done` is called before the page follows. */
export async function change(name, request, words, done) {
  const answer = await busy(ask(name, request));
  done?.();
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

/** The changes of this visit that are no edits, such as an exclusion; the last comes first. */
const others = [];
const lastEdit = () => state.project.edits[0]?.edit_nbr ?? 0;

export function remember(description, takeBack) {
  others.unshift({ description, takeBack, after: lastEdit() });
}

/** A change that the request `before` takes back. */
export async function revocably(description, name, request, before) {
  await change(name, request, null, () => remember(description, () => change(name, before)));
}

/** All that can be undone, as { description, undo }; the last comes first. */
export function undoable() {
  const own = others.map((other) => ({
    description: other.description,
    place: other.after + 0.5,
    undo: async () => {
      others.splice(others.indexOf(other), 1);
      await other.takeBack();
      tell(`Undone: ${other.description}.`);
    },
  }));
  const edits = state.project.edits.map(({ edit_nbr: place, description }) => ({
    description,
    place,
    undo: () => undo(place),
  }));
  return [...own, ...edits].sort((a, b) => b.place - a.place);
}

$("undo").onclick = () => undoable()[0].undo();
addEventListener("keydown", (event) => {
  const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z" && !event.repeat;
  if (!isUndo || event.target.matches("input, textarea")) return;
  event.preventDefault(); // or the browser would also take back what was typed last
  $("undo").click();
});
on("project", () => {
  const [last] = undoable();
  Object.assign($("undo"), {
    disabled: !last,
    title: last ? `Undo: ${plain(last.description)}` : "",
  });
});
