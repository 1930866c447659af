// A sortable table. Rows that have an rspot_id are linked to the selection.

import { make, shown } from "./dom.js";
import { on, select, state } from "./state.js";

const ROWS_AT_ONCE = 200;

/**
 * `columns` holds [key, heading, decimals]. `pick` replaces what a click on a row does,
 * `decorate` gets each line with its row, and `sorting` is that of the table that this replaces.
 */
export function table(rows, columns, { pick, format = shown, sorting, decorate } = {}) {
  const [body, order] = [make("tbody"), [...rows]];
  const isNumber = columns.map(([key]) => rows.some((row) => typeof row[key] === "number"));
  const cell = (tag, index, text) =>
    make(tag, { className: isNumber[index] ? "number" : "", title: text }, text);
  const line = (row) => {
    const texts = columns.map(
      ([key, , decimals]) =>
        (decimals != null ? row[key]?.toFixed(decimals) : format(row[key], key, row)) ?? "",
    );
    const element = make(
      "tr",
      {},
      texts.map((text, index) => cell("td", index, text)),
    );
    if (pick || state.rspots.has(row.rspot_id)) {
      element.className = "linked";
      element.onclick = () => (pick ? pick(row) : select(row.rspot_id));
      if (row.rspot_id != null) element.dataset.rspot = row.rspot_id;
      element.classList.toggle("chosen", row.rspot_id === state.rspotId);
    }
    decorate?.(element, row);
    return element;
  };
  const more = make(
    "button",
    { onclick: () => fill(body.children.length + ROWS_AT_ONCE) },
    "Show more",
  );
  const fill = (count) => {
    body.append(...order.slice(body.children.length, count).map(line));
    more.hidden = body.children.length === order.length;
  };
  const sort = (index, isRising) => {
    const [key] = columns[index];
    for (const each of heads) each.ariaSort = null;
    heads[index].ariaSort = isRising ? "ascending" : "descending";
    order.sort(
      (a, b) =>
        (a[key] == null) - (b[key] == null) || (isRising ? 1 : -1) * compare(a[key], b[key]),
    );
    element.sorting = [index, isRising];
    body.replaceChildren();
    fill(ROWS_AT_ONCE);
  };
  const heads = columns.map(([, heading], index) => {
    const head = cell("th", index, heading);
    head.onclick = () => sort(index, head.ariaSort !== "ascending");
    return head;
  });
  const element = make(
    "div",
    { order },
    make("table", {}, make("thead", {}, make("tr", {}, heads)), body),
    more,
  );
  if (sorting?.[0] < columns.length) sort(...sorting);
  else fill(ROWS_AT_ONCE);
  element.revealSelection = () => {
    const index = order.findIndex((row) => row.rspot_id === state.rspotId);
    if (index < 0 || index > 20 * ROWS_AT_ONCE) return;
    fill(Math.max(body.children.length, index + 20));
    body.children[index].scrollIntoView({ block: "nearest" });
  };
  return element;
}

const collator = new Intl.Collator(undefined, { numeric: true });
const compare = (a, b) =>
  typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b);

on("selection", () => {
  for (const row of document.querySelectorAll("tr[data-rspot]")) {
    row.classList.toggle("chosen", Number(row.dataset.rspot) === state.rspotId);
  }
});
