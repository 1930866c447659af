// Cells from a spreadsheet, which may bring their headings and the samples' names.

import { Refusal } from "../common/server.js";

const NAMES = /^(name|sample|file|image|scan)s?( ?name)?$/i;
const GROUPS = /^(group|condition)s?$/i;

/** The sample, column and text of each cell, when `text` is pasted at this place of the grid. */
export function pastedCells(text, { samples, columns }, [down, across]) {
  const rows = text.split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  const among = (all, cell) => all.find((each) => each.toLowerCase() === cell.toLowerCase());
  const sampleOf = ([cell]) => among(samples, cell) ?? among(samples, cell.replace(/\.\w+$/, ""));
  const columnOf = (cell) => (GROUPS.test(cell) ? "condition" : among(columns, cell));
  const hasHeadings = rows[0].some((cell) => NAMES.test(cell) || columnOf(cell));
  const headings = hasHeadings ? rows.shift() : null;
  const hasNames = rows[0]?.length > 1 && (rows.some(sampleOf) || NAMES.test(headings?.[0] ?? ""));
  const stranger = hasNames && rows.find((row) => !sampleOf(row));
  if (stranger) throw new Refusal(`Nothing was pasted: no sample is called '${stranger[0]}'.`);
  const room = samples.length - down;
  if (!hasNames && rows.length > room)
    throw new Refusal(
      `Nothing was pasted: these are ${rows.length} rows, and from here there is room for ${room}.`,
    );
  const first = Number(hasNames);
  return rows.flatMap((row, index) =>
    row.slice(first).map((cell, place) => {
      const heading = headings?.[first + place];
      const column = heading ? (columnOf(heading) ?? heading) : columns[across + place];
      if (!column)
        throw new Refusal("Nothing was pasted: add a column first, or copy the headings too.");
      return [hasNames ? sampleOf(row) : samples[down + index], column, cell];
    }),
  );
}
