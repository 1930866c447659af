// What was done: the edits, each with its undo, and the commands that repeat the work.

import { undoable } from "../common/changes.js";
import { $, make, note, press, tell } from "../common/dom.js";
import { whileOn } from "../common/screens.js";
import { ask } from "../common/server.js";
import { plain } from "../common/wording.js";

async function showCommands() {
  const { language } = $("languages").querySelector("[aria-pressed=true]").dataset;
  $("commands").textContent = (await ask("commands"))[language].join("\n") || "# None yet.";
}

whileOn("history", () => {
  const lines = undoable().map(({ description, undo }) =>
    make(
      "div",
      { className: "edit" },
      make("span", {}, plain(description)),
      make("button", { className: "small", onclick: undo }, "Undo"),
    ),
  );
  $("edits").replaceChildren(...(lines.length ? lines : [note("None yet.")]));
  return showCommands();
});
for (const button of $("languages").children) {
  button.onclick = () => {
    press($("languages"), button);
    return showCommands();
  };
}
$("copy-commands").onclick = async () => {
  await navigator.clipboard.writeText($("commands").textContent);
  tell("Copied.");
};
