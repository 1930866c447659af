// Files that are dropped on the page or chosen.

import { busy } from "../common/changes.js";
import { $, banner, make, note, tell } from "../common/dom.js";
import { askFor, field, fields, menu } from "../common/forms.js";
import { run, showProgress } from "../common/running.js";
import { go } from "../common/screens.js";
import { Refusal, ask, post, records } from "../common/server.js";
import { loadProject, state } from "../common/state.js";
import { counted, plain } from "../common/wording.js";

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

/** Ask how to read a table, and import it so. Resolves to the answer, unless cancelled. */
async function askHow(names, error = "") {
  let answer = null;
  const log = menu(LOGARITHMS, "");
  const sheet = make("input", { placeholder: "Of a workbook; else all" });
  const roles = make("textarea", { rows: 3, placeholder: "Hits=annotation" });
  const help =
    "One column to a line, as heading=role. The roles are id, sample, x, y, annotation, quantity, sample-name and ignore. A heading may hold *.";
  const submit = async () => {
    const lines = roles.value.split("\n").filter((line) => line.trim());
    const pairs = lines.map((line) =>
      (line.match(/(.*)=(.*)/) ?? [0, line, ""]).slice(1).map((part) => part.trim()),
    );
    const options = {
      log: log.value,
      sheet: sheet.value.trim(),
      columns: Object.fromEntries(pairs),
    };
    answer = await busy(ask("add", { names, ...options }));
  };
  const parts = [
    fields(field("Logarithms", log), field("Sheet", sheet), field("Columns", roles)),
    note(help),
  ];
  await askFor("How should this be read?", parts, { verb: "Add", submit, error, isWide: true });
  return answer;
}

async function takeIn(names) {
  try {
    return await busy(ask("add", { names }));
  } catch (error) {
    if (!(error instanceof Refusal) || !/--(log|column|sheet)\b/.test(error.message)) throw error;
    return askHow(names, error.message);
  }
}

async function showAdded(answer) {
  if (!answer) return;
  const rows = records(answer.files);
  await busy(loadProject(true));
  await go("gels");
  // Spots that exist are not measured again until the user says so.
  const isUnread = (each) => each.is_lcms && !each.has_positions;
  if (rows.some((row) => row.format === "image") || [...state.samples.values()].some(isUnread))
    await run({ until: state.rspots.size ? "accession" : "segment" });
  const others = rows.filter((row) => row.format !== "image");
  if (!others.length) return answer.warnings.map((warning) => tell(warning, true));
  const parts = others.flatMap(({ file, content, account }) => [
    make("b", {}, `${file}: ${plain(content)}`),
    ...account.split("\n").filter(Boolean).map(plain).map(note),
  ]);
  const tables = others
    .filter((row) => row.account && row.format !== "sample-sheet")
    .map((row) => row.file);
  const body = make(
    "div",
    { className: "column scroll" },
    parts,
    answer.warnings.map((text) => banner(text)),
  );
  const isRight = await askFor("Check how this was read", body, {
    verb: "That is right",
    other: tables.length ? "Read it otherwise …" : "Close",
    submit() {},
    isWide: true,
  });
  if (isRight === false && tables.length) await showAdded(await askHow(tables));
}

async function add(files) {
  const names = files.map((file) => file.name);
  const twin = names.find(
    (name, index) => names.findIndex((each) => each.toLowerCase() === name.toLowerCase()) < index,
  );
  if (twin)
    throw new Refusal(`Two of these files are called ${twin}. Rename one, and add them again.`);
  if (files.length && (await upload(files))) await showAdded(await takeIn(names));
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
