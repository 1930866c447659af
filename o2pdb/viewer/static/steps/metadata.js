// The form for what the standards want to know of a study.

import { make, note } from "../common/dom.js";
import { askFor, field, fields } from "../common/forms.js";
import { ask } from "../common/server.js";

const EXAMPLES = {
  list: "one; two",
  ids: "9606; 10090",
  date: "2024-01-31",
  range: "4; 7",
  url: "https://",
};
const HEADINGS = {
  study: "The study",
  "study.contact": "Contact",
  "study.sample": "Samples",
  "study.gel": "Gels",
  "study.imaging": "Scanning",
  "study.repository": "Repository",
};

/** What is no number stays text, so that the server says what is wrong with it. */
function parsed(text, kind) {
  const number = (word) => {
    const value = Number(word.replace(",", ".").replace(/\s*%$/, ""));
    return Number.isFinite(value) ? value : word;
  };
  const parts = (separator) =>
    text
      .split(separator)
      .map((part) => part.trim())
      .filter(Boolean);
  if (!text) return null;
  if (kind === "list") return parts(";");
  if (kind === "ids") return parts(/[;,\s]/).map(number);
  if (kind === "range") return parts(/;|-|–|, |\s/).map(number);
  return kind === "number" ? number(text) : text;
}

/** With a `format`, only if that lacks something. Resolves to whether the study is described. */
export async function describeStudy(format, words) {
  const { items } = await ask("metadata");
  const isNeeded = (item) => item.mandatory.split(" ").includes(format);
  if (format && !items.some((item) => isNeeded(item) && item.value == null)) return true;
  const shown = items.filter(
    (item) => !format || isNeeded(item) || item.recommended.split(" ").includes(format),
  );
  const rows = shown.flatMap((item, index) => {
    const value = [item.value ?? []].flat().join("; ");
    const placeholder = [item.meaning, EXAMPLES[item.kind] && `Such as ${EXAMPLES[item.kind]}`]
      .filter(Boolean)
      .join(" ");
    item.input = make("input", {
      defaultValue: value,
      placeholder,
      title: placeholder,
      required: isNeeded(item),
    });
    const name = item.name[0].toUpperCase() + item.name.slice(1).replaceAll("_", " ");
    const heading =
      item.section !== shown[index - 1]?.section && make("h3", {}, HEADINGS[item.section]);
    return [
      heading,
      field(
        name.replace("Ph ", "pH ").replace("kda", "(kDa)") + (isNeeded(item) ? " *" : ""),
        item.input,
      ),
    ];
  });
  const submit = async () => {
    for (const section of Object.keys(HEADINGS)) {
      const changed = shown.filter(
        (item) => item.section === section && item.input.value !== item.input.defaultValue,
      );
      const values = Object.fromEntries(
        changed.map(({ name, kind, input }) => [name, parsed(input.value.trim(), kind)]),
      );
      if (changed.length) await ask("configure", { section, values });
    }
  };
  const help = format ? `${words} needs what is marked *.` : "The standards take this from here.";
  const verb = format ? "Save and download" : "Save";
  return askFor(
    "Describe the study",
    [note(`${help} It is kept with the project.`), fields(rows)],
    { verb, submit, isWide: true },
  );
}
