// What was done: the edits, each with its undo, and the commands that repeat the work.

import { undo } from "../common/changes.js";
import { $, make, note, press, tell } from "../common/dom.js";
import { whileOn } from "../common/screens.js";
import { ask } from "../common/server.js";
import { state } from "../common/state.js";
import { plain } from "../common/wording.js";

async function showCommands() {
  const { language } = $("languages").querySelector("[aria-pressed=true]").dataset;
  $("commands").textContent = (await ask("commands"))[language].join("\n") || "# None yet.";
}

whileOn("history", () => {
  const lines = state.project.edits.map(({ edit_nbr: number, description }) => {
    const button = make("button", { className: "small", onclick: () => undo(number) }, "Undo");
    return make(
      "div",
      { className: "edit" },
      make("span", {}, `${number}. ${plain(description)}`),
      button,
    );
  });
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
