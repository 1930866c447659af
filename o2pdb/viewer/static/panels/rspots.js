// Finding Rspots: the table of all or of a list, and the search box.

import { change } from "../common/changes.js";
import { askFor } from "../common/forms.js";
import { $, note, fillOptions, onSubmit, tell } from "../common/dom.js";
import { on, rspotName, select, state } from "../common/state.js";
import { table } from "../common/table.js";
import { counted } from "../common/wording.js";

function show() {
  const listed = state.project.listed.filter((row) => row.rspot_list === $("list").value);
  const ids = $("list").value ? listed.map((row) => row.rspot_id) : [...state.rspots.keys()];
  const isLcms = [...state.samples.values()].some((sample) => sample.is_lcms);
  const rows = ids.map((id) => ({ ...state.rspots.get(id), name: rspotName(id) }));
  const places = isLcms
    ? [
        ["x", "Seconds"],
        ["y", "m/z", 4],
      ]
    : [
        ["mean", "Mean"],
        ["x", "x", 0],
        ["y", "y", 0],
      ];
  const columns = [
    ["name", "Spot"],
    ["n_present", "Seen on"],
    ...places,
    ["pi", "pI"],
    ["mw_kda", "kDa"],
    ["protein", "Protein"],
  ];
  $("drop-list").hidden = !$("list").value;
  const box = $("rspot-table");
  const filled = columns.filter(([key]) => rows.some((row) => row[key] != null));
  box.replaceChildren(table(rows, filled, { sorting: box.firstChild?.sorting }));
  box.firstChild.revealSelection();
}

onSubmit($("find"), () => {
  const wanted = $("wanted").value.trim().toLowerCase();
  if (!wanted) return;
  const all = [...state.rspots.values()];
  const exact = all.filter((row) => String(rspotName(row.rspot_id)).toLowerCase() === wanted);
  const holds = (text) => text?.toLowerCase().includes(wanted);
  const found = exact.length
    ? exact
    : all.filter((row) => [row.label, row.protein, row.uniprot_id].some(holds));
  if (!found.length) return tell(`No spot or protein is called “${$("wanted").value}”.`);
  const next = (found.findIndex((row) => row.rspot_id === state.rspotId) + 1) % found.length;
  if (found.length > 1) tell(`${next + 1} of ${found.length}. Press Enter for the next.`);
  return select(found[next].rspot_id);
});
$("list").onchange = show;
$("drop-list").onclick = () => {
  const name = $("list").value;
  const submit = () => change("unlist", { name });
  return askFor(`Delete the list “${name}”?`, note("Its spots stay."), { verb: "Delete", submit });
};
on("selection", () => $("rspot-table").firstChild?.revealSelection());

on("project", () => {
  const names = [...new Set(state.project.listed.map((row) => row.rspot_list))];
  fillOptions($("list"), [
    ["", `All ${counted(state.rspots.size, "spot")}`],
    ...names.map((name) => [name, `List: ${name}`]),
  ]);
  $("lists").replaceChildren(...names.map((name) => new Option(name)));
  show();
});
