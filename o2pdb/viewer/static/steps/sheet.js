// The sample sheet, as a grid.

import { revocably } from "../common/changes.js";
import { $, badge, make, note } from "../common/dom.js";
import { askFor, field, fields } from "../common/forms.js";
import { go, guard, whileOn } from "../common/screens.js";
import { Refusal } from "../common/server.js";
import { isBehind, noun, sampleNamed, state } from "../common/state.js";
import { counted, plain } from "../common/wording.js";
import { exclusion } from "./gels.js";
import { pastedCells } from "./pasting.js";

const HEADINGS = {
  condition: "Group",
  specimen: "Specimen",
  gel: "Gel",
  dye: "Dye",
  standard: "Standard",
};
const OFFERED = { dye: ["Cy2", "Cy3", "Cy5"], standard: ["yes"] };
const SUGGESTED = "sex age dose day animal patient batch polarity scan_response masking channel";
const SET_ON_THE_GEL = /^(orientation|(cal_)?cw[xy][12])$/;
const added = new Set(); // columns that have no value yet
const typed = new Map(); // unsaved cells, by `keyOf`
let isDeclined = false; // the proposal

const keyOf = (sample, column) => JSON.stringify([sample, column]);
const saved = (sample, column) => state.sheet.get(sample)?.get(column) ?? "";
const savedColumns = () => state.review.sheet.columns.slice(1);
/** As the sheet spells it. */
const spelled = (name) =>
  savedColumns().find((each) => each.toLowerCase() === name.toLowerCase()) ?? name;
export const headingOf = (column) => HEADINGS[column.toLowerCase()] ?? column;

/** Only while no sample has a group; and never over what is said already. */
function proposed() {
  if (isDeclined || state.project.conditions.length) return new Map();
  const isFree = (column) => [...state.sheet.keys()].every((sample) => !saved(sample, column));
  const cells = Object.entries(state.review.proposal).flatMap(([sample, own]) =>
    Object.entries(own).map(([name, text]) => [sample, spelled(name), text]),
  );
  const free = new Set([...new Set(cells.map(([, column]) => column))].filter(isFree));
  return new Map(
    cells
      .filter(([, column]) => free.has(column))
      .map(([sample, column, text]) => [keyOf(sample, column), text]),
  );
}

const unsaved = () =>
  [...new Map([...proposed(), ...typed])]
    .map(([key, text]) => [...JSON.parse(key), text.trim()])
    .filter(([sample, column, text]) => state.sheet.has(sample) && text !== saved(sample, column));

const inputs = () =>
  [...$("grid").querySelectorAll("tbody tr")].map((line) => [...line.querySelectorAll("input")]);

function cell(sample, column, [down, across], offers) {
  const key = keyOf(sample, column);
  const input = make("input", {
    ariaLabel: `${headingOf(column)} of ${sample}`,
    size: 8,
    autocomplete: "off",
  });
  input.setAttribute("list", `column-${across}`);
  input.value = typed.get(key) ?? offers.get(key) ?? saved(sample, column);
  input.className = typed.has(key) ? "changed" : offers.has(key) ? "proposed" : "";
  input.oninput = () => {
    typed.set(key, input.value);
    input.className = "changed";
    summarise();
  };
  input.onkeydown = (event) => {
    if (event.key === "Enter") inputs()[down + (event.shiftKey ? -1 : 1)]?.[across].select();
  };
  input.onpaste = (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const grid = { samples: [...state.sheet.keys()], columns: shownColumns() };
    for (const [name, heading, own] of pastedCells(text, grid, [down, across]))
      typed.set(keyOf(name, spelled(heading)), own);
    show();
  };
  return make("td", {}, input);
}

function shownColumns() {
  const unsavedColumns = [...proposed().keys(), ...typed.keys()].map((key) => JSON.parse(key)[1]);
  const all = ["condition", spelled("specimen"), ...savedColumns(), ...unsavedColumns, ...added];
  return [...new Set(all)].filter((column) => !SET_ON_THE_GEL.test(column));
}

function show() {
  const [offers, columns] = [proposed(), shownColumns()];
  const hasCards = !$("gallery").hidden;
  const lines = [...state.sheet.keys()].map((name, down) => {
    const sample = sampleNamed(name);
    const button = !hasCards && sample && Object.assign(exclusion(sample), { className: "small" });
    return make(
      "tr",
      {},
      make("td", { title: name }, name, " ", sample?.is_excluded && badge("Excluded", "bad")),
      columns.map((column, across) => cell(name, column, [down, across], offers)),
      button && make("td", {}, button),
    );
  });
  const heads = ["Name", ...columns.map(headingOf), ...(hasCards ? [] : [""])].map((words) =>
    make("th", {}, words),
  );
  const lists = columns.map((column, across) =>
    make("datalist", { id: `column-${across}`, column }),
  );
  const focused = $("grid").contains(document.activeElement) && document.activeElement.ariaLabel;
  $("grid").replaceChildren(
    make("table", {}, make("thead", {}, make("tr", {}, heads)), make("tbody", {}, lines)),
    ...lists,
  );
  inputs()
    .flat()
    .find((input) => input.ariaLabel === focused)
    ?.focus();
  $("design").classList.toggle("broad", columns.length > 4);
  $("add-dige").hidden = columns.includes("dye") || !state.project.has_scans;
  summarise();
}

function summarise() {
  const all = inputs();
  const textsOf = (across) => all.map((line) => line[across].value.trim());
  $("grid")
    .querySelectorAll("datalist")
    .forEach((list, across) => {
      const known =
        new Map(Object.entries({ ...OFFERED, ...state.review.choices })).get(list.column) ?? [];
      const others = all.filter((line) => line[across] !== document.activeElement);
      const values = new Set([...known, ...others.map((line) => line[across].value.trim())]);
      list.replaceChildren(
        ...[...values]
          .filter(Boolean)
          .slice(0, 50)
          .map((text) => new Option(text)),
      );
    });
  const sizes = new Map();
  const names = [...state.sheet.keys()];
  textsOf(0).forEach((text, down) => {
    if (text && !sampleNamed(names[down])?.is_excluded) sizes.set(text, (sizes.get(text) ?? 0) + 1);
  });
  const words = [...sizes].slice(0, 8).map(([name, size]) => `${name}: ${counted(size, noun())}`);
  $("group-sizes").textContent =
    words.join(" · ") + (sizes.size > 8 ? " …" : "") || "No groups yet";
  $("proposed").hidden = !$("grid").querySelector(".proposed");
  $("revert").hidden = !typed.size;
  $("save-sheet").textContent = unsaved().length ? "Save and go on" : "Go on";
}

/** Returns whether all is saved. */
async function save() {
  const [cells, changes, before] = [unsaved(), new Map(), new Map()];
  for (const [sample, column, text] of cells) {
    changes.set(sample, { ...changes.get(sample), [column]: text });
    before.set(sample, { ...before.get(sample), [column]: saved(sample, column) });
  }
  const [now, then] = [changes, before].map((own) => ({ changes: Object.fromEntries(own) }));
  $("sheet-error").hidden = true;
  try {
    if (cells.length)
      await revocably(
        `Changed ${counted(cells.length, "cell")} of the sheet`,
        "describe",
        now,
        then,
      );
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    Object.assign($("sheet-error"), { hidden: false, textContent: plain(error.message) });
    return false;
  }
  typed.clear();
  return true;
}

$("save-sheet").onclick = async () => {
  if (await save()) await go(state.rspots.size && !isBehind() ? "results" : "run");
};
$("discard").onclick = () => {
  isDeclined = true;
  show();
};
$("revert").onclick = () => {
  typed.clear();
  $("sheet-error").hidden = true;
  show();
};
$("add-dige").onclick = () => {
  for (const column of ["gel", "dye", "standard"]) added.add(column);
  show();
};
$("add-column").onclick = () => {
  const input = make("input", { required: true });
  const list = make(
    "datalist",
    { id: "suggested-columns" },
    SUGGESTED.split(" ").map((name) => new Option(name)),
  );
  input.setAttribute("list", list.id);
  const submit = () => {
    const name = input.value.trim();
    if (/^(group|condition|sample|name|)$/i.test(name))
      throw new Refusal("The sheet has that column already.");
    added.add(spelled(name));
    show();
  };
  const help =
    "Anything that you may want to compare by or allow for, such as sex, dose or batch; or a setting of the scans, such as polarity.";
  return askFor("Add a column", [note(help), fields(field("Its name", input)), list], {
    verb: "Add",
    submit,
  });
};
// A proposal alone is saved only by its button; what the user has typed must not be lost.
guard(() => (typed.size ? save() : true));
addEventListener("beforeunload", (event) => typed.size && event.preventDefault());
whileOn("gels", show);
