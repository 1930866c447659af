// The dialog in which a comparison gets its design, its test and its normalisation.

import { revocably } from "../common/changes.js";
import { make, note } from "../common/dom.js";
import { askFor, chips, field, menu, ticked } from "../common/forms.js";
import { Refusal } from "../common/server.js";
import { CODES, state } from "../common/state.js";
import { roleWords } from "../common/wording.js";
import { headingOf } from "./sheet.js";

const [SINGLE, SEVERAL] = [
  ["by", "trend", "interaction", "paired", "repeated"],
  ["batch", "covariate"],
];
const EXAMPLES = {
  trend: "dose, time",
  interaction: "sex",
  paired: "before and after",
  repeated: "animal",
  batch: "day of the run",
  covariate: "age",
};
const TESTS = [
  ["moderated", "Moderated test (limma): best for few gels"],
  ["moderated-trend", "Moderated test with a trend: where faint spots vary more"],
  ["welch", "Welch's t-test"],
  ["wilcoxon", "Wilcoxon's rank test"],
  ["presence", "Fisher's exact test: present or absent"],
];
const NORMALISATIONS = [
  ["local", "Median ratio, locally: also corrects uneven staining"],
  ["median-ratio", "Median ratio"],
  ["total", "Total of all spots"],
  ["quantile", "Quantile"],
  ["loess", "Loess"],
  ["none", "None"],
];
const LIMITS = [
  ["min_present", "Present in at least", "0.75, as a share of one group"],
  ["max_cv", "Varies by at most", "0.3, as SD over mean"],
  ["min_quantity", "Least quantity"],
  ["max_quantity", "Most quantity"],
  ["min_area", "Least area", "pixels"],
  ["max_area", "Most area", "pixels"],
];
const NO_DESIGN =
  /^(orientation|polarity|channel|scan_response|masking|standard|(cal_)?cw[xy]\d|wedge_.*)$/;
const MOST_CHIPS = 24;

export const valuesOf = (column) => new Map(state.project.columns).get(column) ?? [];

/** In short, what the question does not say. */
export function optionWords(options) {
  const named = (all, wanted) => new Map(all).get(wanted)?.split(":")[0] ?? wanted;
  const roles = ["paired", "repeated", ...SEVERAL].flatMap((role) =>
    [options[role] ?? []].flat().map((column) => `${roleWords(role)}: ${headingOf(column)}`),
  );
  return [
    state.comparison?.is_replicated !== false && named(TESTS, options.test ?? "moderated"),
    `Normalisation: ${named(NORMALISATIONS, state.project.normalization).replace(/^./, (first) => first.toLowerCase())}`,
    ...roles,
    Object.keys(options.filters ?? {}).length && "Only some spots",
  ]
    .filter(Boolean)
    .join(" · ");
}

function roleRow([column, values], options) {
  const roles = [...SINGLE, ...SEVERAL];
  const isGroups = column === "condition" && !options.by && !options.trend;
  const role =
    roles.find((name) => [options[name]].flat().includes(column)) ?? (isGroups ? "by" : "");
  const words = (name) => roleWords(name) + (EXAMPLES[name] ? ` (${EXAMPLES[name]})` : "");
  const select = menu([["", "Not used"], ...roles.map((name) => [name, words(name)])], role, {
    ariaLabel: `Role of ${headingOf(column)}`,
  });
  const isKept = (value) => options.where?.[column]?.includes(value) ?? true;
  const kept = make(
    "div",
    { className: "chips" },
    values.length <= MOST_CHIPS ? chips(values, isKept) : [],
  );
  return { column, select, kept, parts: [make("b", {}, headingOf(column)), select, kept] };
}

/** A role that only one column can have leaves the others; and a trend takes the groups' place. */
function keepSingle(rows, { select }) {
  const rivals = ["by", "trend"].includes(select.value)
    ? ["by", "trend"]
    : SINGLE.filter((name) => name === select.value);
  for (const other of rows)
    if (other.select !== select && rivals.includes(other.select.value)) other.select.value = "";
}

function designOf(rows) {
  const having = (role) =>
    rows.filter(({ select }) => select.value === role).map(({ column }) => column);
  const narrowed = rows.filter(({ kept }) => kept.querySelector("input:not(:checked)"));
  if (!having("by").length && !having("trend").length)
    throw new Refusal(`Give one column the role “${roleWords("by")}” or “${roleWords("trend")}”.`);
  return {
    ...Object.fromEntries(SINGLE.map((role) => [role, having(role)[0] ?? null])),
    ...Object.fromEntries(SEVERAL.map((role) => [role, having(role)])),
    ...(having("by")[0] === "condition" && { by: null }),
    where: Object.fromEntries(narrowed.map(({ column, kept }) => [column, ticked(kept)])),
  };
}

/** `use` gets the new options. */
export function editDesign(options, use) {
  const { project } = state;
  const isOffered = ([column, values]) => values.length > 1 && !NO_DESIGN.test(column);
  const isFirst = ([column]) => column === "condition";
  const rows = project.columns
    .filter(isOffered)
    .sort((a, b) => isFirst(b) - isFirst(a))
    .map((each) => roleRow(each, options));
  for (const row of rows) row.select.onchange = () => keepSingle(rows, row);
  const lists = [...new Set(project.listed.map((row) => row.rspot_list))];
  const test = menu(TESTS, options.test);
  const normalisation = menu(
    [
      ...NORMALISATIONS,
      ...lists.map((name) => [`reference:${name}`, `The spots of the list ${name}`]),
    ],
    project.normalization,
  );
  const [dye, protein] = [options.ignore_dye, options.by_protein].map((is) =>
    make("input", { type: "checkbox", checked: Boolean(is) }),
  );
  const filters = options.filters ?? {};
  const limits = LIMITS.map(([name, , placeholder = ""]) =>
    make("input", {
      type: "number",
      min: 0,
      step: "any",
      name,
      placeholder,
      value: filters[name] ?? "",
    }),
  );
  const list = menu([["", "All spots"], ...lists.map((name) => [name])], filters.rspots, {
    name: "rspots",
  });
  const codes = make(
    "div",
    { className: "chips" },
    chips(Object.keys(CODES), (code) => filters.codes?.includes(code) ?? true),
  );
  const submit = async () => {
    const set = [...limits, list]
      .filter(({ value }) => value)
      .map(({ name, value }) => [name, value]);
    if (codes.querySelector("input:not(:checked)")) set.push(["codes", ticked(codes).join(",")]);
    const chosen = {
      ...designOf(rows),
      test: test.value,
      ignore_dye: dye.checked,
      by_protein: protein.checked,
      filters: Object.fromEntries(set),
    };
    if (normalisation.value !== project.normalization)
      await revocably(
        "Changed the normalisation",
        "normalize",
        { method: normalisation.value },
        { method: project.normalization },
      );
    await use(chosen);
  };
  const body = make(
    "div",
    { className: "column scroll" },
    make(
      "div",
      { className: "roles" },
      ["Column of the sheet", "Its role", roleWords("where")].map((words) => make("h3", {}, words)),
      rows.flatMap((row) => row.parts),
    ),
    note(
      "Add further columns, such as sex or dose, under Gels. Gels of one specimen are always averaged first.",
    ),
    make(
      "div",
      { className: "fields" },
      field("Test", test),
      field("Normalisation", normalisation),
      valuesOf("dye").length > 0 && field(roleWords("ignore-dye"), dye),
      project.has_arrays && field("Join replicate features", protein),
    ),
    make(
      "details",
      { open: Object.keys(filters).length > 0 },
      make("summary", {}, "Test only some spots"),
      make(
        "div",
        { className: "fields" },
        make("span", { className: "whole" }),
        field("List", list),
        limits.map((input, index) => field(LIMITS[index][1], input)),
        make("span", {}, "Pairing codes"),
        codes,
      ),
    ),
  );
  return askFor("Design and options", body, { verb: "Compare", submit, isWide: true });
}
