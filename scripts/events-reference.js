// Writes docs/events.md from the tables of src/compiler/events. Run it after `npm run build`.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import { eventEntries, functionEntries, methodEntries, variableEntries } from "../dist/cli/reference.js";
import { EVENTS, MODES } from "../dist/compiler/events/events.js";
import { SOURCE_EVENTS } from "../dist/compiler/events/source-events.js";
import { groupBy } from "../dist/state/grouping.js";

export const REFERENCE_PATH = fileURLToPath(new URL("../docs/events.md", import.meta.url));

const code = (text) => `\`${text}\``;
const line = (cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;

/** Left unaligned: a few long cells would pad every line. */
const table = (headings, rows) =>
  ["<!-- prettier-ignore -->", ...[headings, headings.map(() => "---"), ...rows].map(line)].join("\n");

/** The events that have a place in the code, as the entries list them. */
const ANY_SITE = "opcodes, func, block, run, import, export, source";

/** Entries that differ only in their form share a row. */
function entryTable(heading, entries) {
  const rows = [...groupBy(entries, ({ where, doc }) => `${where} ${doc}`).values()].map((same) => {
    const [{ where = "all", doc }] = same;
    return [same.map(({ form }) => code(form)).join(", "), where.replace(ANY_SITE, "sites"), doc];
  });
  return table([heading, "Events", "Meaning"], rows);
}

const USUAL_MODES = ["before", "after", "alt"];

function modesText(modes) {
  const lacking = USUAL_MODES.filter((mode) => !modes.includes(mode)).map((mode) => `no ${mode}`);
  return [...lacking, ...modes.filter((mode) => !USUAL_MODES.includes(mode))].join(", ");
}

function opcodeSections(entries) {
  return [...groupBy(entries, ({ event }) => event.opcode.category)].map(([category, own]) => {
    const alike = [...groupBy(own, ({ modes, doc }) => `${modes} ${doc}`).values()];
    const items = alike.map((same) => {
      const [{ doc, modes }] = same;
      const names = same.map(({ event }) => code(event.name)).join(" ");
      return `- ${names}: ${[code(doc), modesText(modes)].filter(Boolean).join("; ")}`;
    });
    return `### ${category}\n\n${items.join("\n")}`;
  });
}

export async function eventsReference() {
  const events = [...EVENTS, ...SOURCE_EVENTS];
  const entries = eventEntries(events);
  const others = entries.filter(({ event }) => event.package !== "opcode");
  const variables = variableEntries(events);
  const parts = [
    "<!-- Written by `node scripts/events-reference.js` from src/compiler/events. -->",
    "# Events, variables and functions",
    "`whamm info --rule RULE --vars --functions` shows the part of this page that applies to one rule, with the types " +
      "of its operands.",
    "## Events",
    "Each instruction is an event `wasm:opcode:NAME:MODE`; see [Opcodes](#opcodes). The others take no mode. A glob " +
      "passes over those that must be named.",
    table(
      ["Rule", "Fires when", "Must be named"],
      others.map(({ rule, doc, event }) => [code(rule), doc, event.byNameOnly ? "yes" : ""]),
    ),
    "## Modes",
    table(
      ["Mode", "The probe runs"],
      Object.entries(MODES).map(([mode, doc]) => [code(mode), doc]),
    ),
    "## Variables known at match time",
    "A predicate on these is decided for each site, and costs nothing at run time. Where no type is given, it " +
      'depends on the event or the site. In the column Events, "sites" means every event that has a place in the code.',
    entryTable(
      "Variable",
      variables.filter(({ isStatic }) => isStatic),
    ),
    "## Variables of the running program",
    "Addresses are `u64` in a 64-bit memory.",
    entryTable(
      "Variable",
      variables.filter(({ isStatic }) => !isStatic),
    ),
    "## Functions",
    entryTable("Function", functionEntries(events)),
    "## Methods",
    table(
      ["Method", "Meaning"],
      methodEntries().map(({ form, doc }) => [code(form), doc]),
    ),
    "## Opcodes",
    "Opcodes are grouped by `category_name`. Each has the modes `before`, `after` and `alt`, unless its line names " +
      "more or fewer. Operands and results are listed from the bottom of the stack, so the last is `arg0` or `res0`. " +
      "`address`, `index`, `source` and `length` are as wide as the addresses of the memory or table. `item` is the " +
      "type of the local, global, table, field or element. `…` marks values that the immediates decide.",
    ...opcodeSections(entries.filter(({ event }) => event.package === "opcode")),
  ];
  return format(parts.join("\n\n"), { ...(await resolveConfig(REFERENCE_PATH)), parser: "markdown" });
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  writeFileSync(REFERENCE_PATH, await eventsReference());
