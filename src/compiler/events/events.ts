// Every event that a rule can name, once for each of its modes.
import { OP, OPCODES, type Opcode } from "../../wasm/opcodes/index.js";

export const MODES = {
  before: "Ahead of the instruction.",
  after: "Once the instruction is done. For a block, loop or `if`: past its `end`, however reached.",
  alt: "In place of the instruction, or of the whole construct.",
  entry: "First inside the construct or arm; for a loop, on every iteration.",
  exit: "Last inside the construct or arm, when control falls through.",
  at_target: "When the branch has chosen its way, taken or not.",
  commit:
    "After all `before` probes, if no `alt` has replaced the instruction. A glob passes over this mode.",
} as const;

type Mode = keyof typeof MODES;

export interface Event {
  /** The position in `EVENTS`. */
  readonly id: number;
  readonly package:
    | "opcode"
    | "func"
    | "block"
    | "run"
    | "import"
    | "export"
    | "heap"
    | "source"
    | "begin"
    | "end"
    | "report";
  /** Empty if the package is the event, as in `wasm:report`. */
  readonly name: string;
  readonly mode?: Mode;
  readonly opcode?: Opcode;
  readonly doc?: string;
  /** Globs pass over it, so that they mean what they mean in whamm. */
  readonly byNameOnly?: boolean;
}

function modesOf(opcode: Opcode): Mode[] {
  if (opcode === OP.unreachable) return ["before", "alt"];
  if (opcode.flow === "close") return ["before", "after"];
  if (opcode === OP.catch || opcode === OP.catch_all) return ["before", "after", "entry", "exit"];
  if (opcode.flow === "open" || opcode === OP.else) return ["before", "after", "alt", "entry", "exit"];
  if (opcode === OP.br || opcode === OP.br_if || opcode === OP.br_table) {
    return ["before", "after", "alt", "at_target"];
  }
  if (opcode.category === "memory" || /call/.test(opcode.flow ?? ""))
    return ["before", "after", "alt", "commit"];
  return ["before", "after", "alt"];
}

const atBoundary = (
  side: "import" | "export",
  docs: Record<"entry" | "exit" | "fail", string>,
): Omit<Event, "id">[] =>
  Object.entries(docs).map(([name, doc]) => ({ package: side, name, doc, byNameOnly: true }));

const OTHER_EVENTS: Omit<Event, "id">[] = [
  { package: "func", name: "entry", doc: "A function starts." },
  {
    package: "func",
    name: "exit",
    doc: "A function ends by its own doing: it returns, makes a tail call, throws, or reaches `unreachable` or `proc_exit`.",
  },
  { package: "func", name: "unwind", doc: "An exception from a callee ends the function.", byNameOnly: true },
  { package: "block", name: "end", doc: "A basic block ends, at the places that whamm uses." },
  { package: "block", name: "start", doc: "The first instruction of a basic block is next." },
  {
    package: "run",
    name: "start",
    doc: "A straight-line block starts: unless one traps, its `instr_count` instructions all execute, with no call before the last.",
    byNameOnly: true,
  },
  {
    package: "run",
    name: "segment",
    doc: "A straight-line block starts, or goes on past an instruction that can trap. All of its `instr_count` instructions begin to execute.",
    byNameOnly: true,
  },
  {
    package: "run",
    name: "part",
    doc: "A segment starts, or goes on with code of another inlined function.",
    byNameOnly: true,
  },
  {
    package: "run",
    name: "line",
    doc: "A segment starts, or goes on with code of another source line.",
    byNameOnly: true,
  },
  ...atBoundary("import", {
    entry: "The module calls an import: by its index, through a table or a reference, or in a tail call.",
    exit: "That call returns.",
    fail: "An exception or a trap has ended that call. It fires when the module next has control.",
  }),
  ...atBoundary("export", {
    entry: "The host calls a function: an export, or one that it found in a table or was given.",
    exit: "That call returns.",
    fail: "An exception or a trap has ended that call. It fires when the module next has control.",
  }),
  ...Object.entries({
    request: "The program asks its allocator for a block, or gives one back. The allocator has not run yet.",
    alloc: "The program has got a block. `realloc` fires `free` and then this.",
    free: "The program has given a live block back.",
    host_access:
      "A call of WASI is about to read or write a buffer, in a block or not. It fires for each one.",
  }).map(([name, doc]) => ({ package: "heap" as const, name, doc, byNameOnly: true })),
  {
    package: "begin",
    name: "",
    doc: "Once, at instantiation, ahead of the application's start function.",
    byNameOnly: true,
  },
  { package: "end", name: "", doc: "Once, when the program ends, ahead of the report.", byNameOnly: true },
  { package: "report", name: "", doc: "Prints the report, in place of the default one." },
];

/** Every command starts with this, so each of the two thousand events is made once and not copied. */
function listEvents(): Event[] {
  const events: Event[] = [];
  OPCODES.forEach((opcode) =>
    modesOf(opcode).forEach((mode) =>
      events.push({ id: events.length, package: "opcode", name: opcode.name, mode, opcode }),
    ),
  );
  for (const event of OTHER_EVENTS) events.push({ id: events.length, ...event });
  return events;
}

export const EVENTS: readonly Event[] = listEvents();

export const anyEvent = (): boolean => true;

/** A test for the events of a package: all, or those of the names, which spaces separate. */
export function eventsOf(group: Event["package"], names?: string): (event: Event) => boolean {
  const listed = names?.split(" ");
  return (event) => event.package === group && (listed?.includes(event.name) ?? true);
}

export const opcodes = (names?: string): ((event: Event) => boolean) => eventsOf("opcode", names);

/** Whether the event happens at a place in the application's code. */
export const hasSites = (event: Event): boolean => event.name !== "" && event.package !== "heap";

export const isAtBoundary = (event: Event): boolean =>
  event.package === "import" || event.package === "export";

export const isInCode = (event: Event): boolean => hasSites(event) && !isAtBoundary(event);

/** Whether the event is of a function as a whole, with its parameters at hand. */
export const hasParams = (event: Event): boolean =>
  event.package === "func" || (isAtBoundary(event) && event.name !== "fail");

export const isStructured = ({ opcode }: Event): boolean => opcode?.flow === "open" || opcode?.flow === "arm";

export function eventText(event: Event): string {
  if (event.package === "source") return `source:${event.name}`;
  return ["wasm", event.package, event.name, event.mode].filter(Boolean).join(":");
}

/** How whamm's reports name an event. */
export function eventLabel(event: Event): string {
  if (event.package === "source") return eventText(event);
  const structured = isStructured(event);
  let mode: string = event.mode ?? "<no-mode>";
  if (mode === "at_target" || (structured && mode === "after")) mode = "semantic_after";
  if (structured && mode === "alt") mode = "block_alt";
  return `wasm:${event.package}:${event.name}:${mode}`;
}
