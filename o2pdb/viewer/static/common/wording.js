// o2pdb's messages speak of its tables and commands. Here they get the page's own words.

const PHRASES = [
  [/\. Put '[\w-]+' in a column 'orientation' of samples\.csv for this sample/g, ""],
  [/(?:Use|with) (?:Apply or )?o2pdb run( first)?/g, "Run the analysis$1"],
  [/Bring (\w+) up to date: o2pdb run/g, "Bring $1 up to date under Run."],
  [/ See o2pdb status\./g, " See under Gels."],
  [/ Correct it in o2pdb view, or set masking to none\./g, " Click a gel in step 1 to correct it."],
  [/ or under \[accession\] in o2pdb\.toml| or o2pdb\.toml/g, ""],
  [/Give samples\.csv a column 'condition', or use: o2pdb define/g, "Set the groups in step 1."],
  [/Check --marker and --rspots/g, "Check the markers and the spots"],
  [/ See docs\/\S+/g, ""],
  [/Check its outlines picture/g, "Click it to check"],
  [/Check its overlay/g, "Check it under Alignment"],
  [/([Nn])ame another Rsample with --reference/g, "$1ame another gel as the reference"],
  [
    /([Gg])ive three or more landmarks in landmarks\.csv/g,
    "$1ive three or more spots their partners under Alignment",
  ],
  [/Give --marker X,Y for the left one and for the right one/g, "Click the two markers on the gel"],
  [
    /(?<![\w.])samples\.csv(?![\w.]*\w)(?=[ .,]|$)(?!, line| is saved|\. The earlier)/g,
    "the sheet under Gels",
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
