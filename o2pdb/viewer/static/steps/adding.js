// Files that are dropped on the page or chosen.

import { busy } from "../common/changes.js";
import { $, make, note, tell } from "../common/dom.js";
import { askFor, field, fields, menu } from "../common/forms.js";
import { run, showProgress } from "../common/running.js";
import { go } from "../common/screens.js";
import { Refusal, ask, post, records } from "../common/server.js";
import { loadProject, state } from "../common/state.js";
import { counted } from "../common/wording.js";

const LITTER = /^(\.|~\$|thumbs\.db$|desktop\.ini$|__macosx$)/i;
const LOGARITHMS = [
  ["", "Find out"],
  ["none", "No, plain values"],
  ["2", "Base 2"],
  ["10", "Base 10"],
  ["e", "Base e"],
];

async function filesIn(entry) {
  if (LITTER.test(entry.name)) return [];
  if (entry.isFile) return [await new Promise((...ends) => entry.file(...ends))];
  const [reader, found] = [entry.createReader(), []];
  for (;;) {
    const some = await new Promise((...ends) => reader.readEntries(...ends));
    if (!some.length) return found;
    for (const each of some) found.push(...(await filesIn(each)));
  }
}

/** Returns whether all have arrived. */
async function upload(files) {
  let isCancelled = false;
  $("cancel").onclick = () => (isCancelled = $("cancel").disabled = true);
  try {
    for (const [index, file] of files.entries()) {
      const line = make("li", { className: "now" }, file.name);
      showProgress(`Adding ${counted(files.length, "file")}`, [line], index / files.length);
      await post(`upload/${encodeURIComponent(file.name)}`, file);
      if (isCancelled) return false;
    }
    return true;
  } finally {
    $("progress").close();
  }
}

/** A table may need the user's word on how to read it. */
async function takeIn(names) {
  let answer = null;
  const attempt = async (options) => (answer = await busy(ask("add", { names, ...options })));
  try {
    return await attempt({});
  } catch (error) {
    if (!(error instanceof Refusal) || !/--(log|column|sheet)\b/.test(error.message)) throw error;
    const [log, sheet] = [
      menu(LOGARITHMS, ""),
      make("input", { placeholder: "Of a workbook; else all" }),
    ];
    const roles = make("textarea", { rows: 3, placeholder: "Hits=annotation" });
    const help =
      "One column to a line, as heading=role. The roles are id, sample, x, y, annotation, quantity, sample-name and ignore. A heading may hold *.";
    const submit = () => {
      const lines = roles.value.split("\n").filter((line) => line.trim());
      const pairs = lines.map((line) =>
        (line.match(/(.*)=(.*)/) ?? [0, line, ""]).slice(1).map((part) => part.trim()),
      );
      return attempt({
        log: log.value,
        sheet: sheet.value.trim(),
        columns: Object.fromEntries(pairs),
      });
    };
    const parts = [
      fields(field("Logarithms", log), field("Sheet", sheet), field("Columns", roles)),
      note(help),
    ];
    await askFor("How should this be read?", parts, {
      verb: "Add",
      submit,
      error: error.message,
      isWide: true,
    });
    return answer;
  }
}

function giveAccount(rows) {
  const parts = rows.flatMap(({ file, content, account }) => [
    make("b", {}, `${file}: ${content}`),
    ...account.split("\n").filter(Boolean).map(note),
  ]);
  const close = make(
    "form",
    { method: "dialog" },
    make("footer", {}, make("button", { className: "primary" }, "OK")),
  );
  const dialog = make(
    "dialog",
    { className: "wide" },
    make("h2", {}, "Check how this was read"),
    make("div", { className: "scroll" }, parts),
    close,
  );
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}

async function add(files) {
  const names = files.map((file) => file.name);
  const twin = names.find(
    (name, index) => names.findIndex((each) => each.toLowerCase() === name.toLowerCase()) < index,
  );
  if (twin)
    throw new Refusal(`Two of these files are called ${twin}. Rename one, and add them again.`);
  const answer = files.length && (await upload(files)) && (await takeIn(names));
  if (!answer) return;
  const rows = records(answer.files);
  await busy(loadProject(true));
  await go("gels");
  // Spots that exist are not measured again until the user says so.
  if (rows.some((row) => row.format === "image"))
    await run({ until: state.rspots.size ? "accession" : "segment" });
  for (const warning of answer.warnings) tell(warning, true);
  const others = rows.filter((row) => row.format !== "image");
  if (others.length) giveAccount(others);
}

for (const button of document.querySelectorAll(".choose-files"))
  button.onclick = () => $("files").click();
$("files").onchange = () => {
  const files = [...$("files").files];
  $("files").value = "";
  return add(files);
};
const hasFiles = (event) => event.dataTransfer.types.includes("Files");
addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener(
  "dragleave",
  (event) => event.relatedTarget || document.body.classList.remove("dropping"),
);
addEventListener("drop", async (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  if (document.querySelector("dialog[open]")) return;
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry ? filesIn(entry) : [item.getAsFile()];
  });
  await add((await Promise.all(found)).flat());
});
