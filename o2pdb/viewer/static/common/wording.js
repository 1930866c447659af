// o2pdb's messages speak of its tables and commands. Here they get the page's own words.

const PHRASES = [
  [/\. Put '[\w-]+' in a column 'orientation' of samples\.csv for this sample/g, ""],
  [/(?:Use|Do|[Ww]ith) (?:Apply or )?o2pdb run( first)?/g, "Use step 2, Run$1"],
  [/Bring (\w+) up to date: o2pdb run/g, "Bring $1 up to date under Run."],
  [/ See o2pdb status\./g, " See step 1."],
  [/ See o2pdb normalize\./g, " You can change that under Results, in Design and options."],
  [/with o2pdb normalize|with --normalize median-ratio/g, "with another normalisation"],
  [/ with:? o2pdb exclude( --undo)?\.?/g, " in step 1."],
  [/ Correct it in o2pdb view, or set masking to none\./g, " Click a gel in step 1 to correct it."],
  [/set (\w+) to (.*?) in samples\.csv or under .*?\.toml/g, "add a column $1 in step 1, with $2"],
  [/^\S.*?o2pdb\.toml, \[study[.\w]*\]: /g, ""],
  [/ or o2pdb\.toml/g, ""],
  [/that \S.*?o2pdb\.toml lacks: ([^.]*)\./g, "that the study lacks: $1. Use Describe the study."],
  [/ under \[study[.\w]*\]/g, ""],
  [/, and the format csv writes it with --view: .*/g, "."],
  [/Give samples\.csv a column 'condition', or use: o2pdb define/g, "Set the groups in step 1."],
  [/Check --marker and --rspots/g, "Check the markers and the spots"],
  [/ (?:or with|with) --csd NAME/g, " (a new folder)"],
  [
    / and \S.*? differ but have one name\. Rename one of them/g,
    " differs from the scan of that name in the project. Remove that with its ✕, or rename the new one",
  ],
  [
    /([Aa])dd --(paired|repeated|batch) "?([^".]+)"?/g,
    (_, a, role, column) =>
      `${a === "A" ? "G" : "g"}ive the column ${column} the role --${role} in Design and options`,
  ],
  [
    /of its own, \S.*?\. Edit or replace that file/g,
    "already. Copy the cells, and paste them into it",
  ],
  [/ Give it again or undo it: o2pdb (ladder|strip)/g, " Give it again under “pI and kDa”"],
  [/ Give it: o2pdb (ladder|strip)/g, " Give it under “pI and kDa”."],
  [/ The view theoretical_values says how\./g, ""],
  [/: they have is_doubtful\./g, "."],
  [/Check their overlay, and add landmarks if need be/g, "Check and correct that under Alignment"],
  [/Give the sample sheet a column/g, "In step 1, add a column"],
  [/ See docs\/\S+/g, ""],
  [/Check its outlines picture/g, "Click it to check"],
  [/Check its overlay/g, "Check it under Alignment"],
  [/([Nn])ame another Rsample with --reference/g, "$1ame another gel as the reference"],
  [/ Name another with --reference/g, " Choose another in step 1"],
  [
    /([Gg])ive three or more landmarks in landmarks\.csv/g,
    "$1ive three or more spots their partners under Alignment",
  ],
  [/Give --marker X,Y for the left one and for the right one/g, "Click the two markers on the gel"],
  [
    /(?<![\w.])samples\.csv(?![\w.]*\w)(?=[ .,]|$)(?!, line| is saved|\. The earlier)/g,
    "the sheet in step 1",
  ],
];
const OPTIONS = {
  by: "The groups",
  trend: "A trend",
  interaction: "The effect may differ by it",
  paired: "Pairs",
  repeated: "Repeated measures",
  batch: "A batch",
  covariate: "A covariate",
  where: "Only these",
  "ignore-dye": "Ignore the dye",
  log: "Logarithms",
  column: "Columns",
  sheet: "Sheet",
};
const WORDS = [
  [/\b([Aa])n Rspot\b/g, "$1 spot"],
  [/(?<=^|\. )Rspot(s?)\b/g, "Spot$1"],
  [/\bRspot(s?)\b/g, "spot$1"],
  [/\bRsample\b/g, "reference gel"],
  [/(?<![\w-])condition(s?)(?![\w-])/g, "group$1"],
  [/(?<![\w-])computing window\b/g, "analysed area"],
  [/--([a-z-]+)/g, (all, name) => (OPTIONS[name] ? `“${OPTIONS[name]}”` : all)],
];
const reworded = (text, rules) => rules.reduce((now, rule) => now.replace(...rule), text);

/** What stands in quotes is the user's own, and stays. */
export const plain = (message) =>
  reworded(message, PHRASES)
    .split(/((?<!\w)'[^']*')/)
    .map((part, index) => (index % 2 ? part : reworded(part, WORDS)))
    .join("");

export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const roleWords = (option) => OPTIONS[option];
