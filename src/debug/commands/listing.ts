// The commands that show code.
import { resolveLocation } from "../locations.js";
import { spotOf, type Spot } from "../machine/frame.js";
import type { Session } from "../session.js";
import type { Command } from "./command.js";
import { instructionLines, sourceLines } from "./views.js";

const LINES_SHOWN = 10;
const LINES_ABOVE = 4;

/** Where the selected frame stands, or else where the program's own code begins. */
function currentSpot({ selected, symbols, run }: Session): Spot {
  return selected ? spotOf(selected) : symbols.afterPrologue(run.firstOf(symbols.functionsNamed("main")));
}

export const currentFile = (session: Session): string | undefined =>
  session.symbols.lineAt(currentSpot(session))?.file;

const spotAt = (session: Session, place: string): Spot =>
  place ? resolveLocation(session.symbols, place, currentFile(session))[0] : currentSpot(session);

function markedIn({ selected }: Session, fid: number): number | undefined {
  return selected && spotOf(selected).fid === fid ? selected.index : undefined;
}

function page(session: Session, first: number, linesFrom: (first: number) => string[]): void {
  const lines = linesFrom(first);
  session.sayAll(lines.length > 0 ? lines : ["That was the end. `list .` shows the current place."]);
  session.listMore = () => page(session, first + LINES_SHOWN, linesFrom);
}

function list(session: Session, place: string): void {
  if (!place && session.listMore) return session.listMore();
  const { symbols, selected } = session;
  const { fid, index } = spotAt(session, place === "." ? "" : place);
  const line = symbols.lineAt({ fid, index });
  const text = line && symbols.source(line.file);
  if (text) {
    const here = selected && symbols.lineAt(spotOf(selected));
    const marked = here?.file === line.file ? here.line : undefined;
    const wanted = Number(/(?:^|:)(\d+)$/.exec(place)?.[1] ?? line.line);
    return page(session, Math.max(1, wanted - LINES_ABOVE), (first) =>
      sourceLines(text, first, LINES_SHOWN, marked),
    );
  }
  if (line) session.say(`${line.file} is not at hand. --source-root names the folders to look in.`);
  session.say(`${symbols.name(fid)}:`);
  page(session, Math.max(0, index - LINES_ABOVE), (first) =>
    instructionLines(session, { fid, index: first }, LINES_SHOWN, markedIn(session, fid)),
  );
}

export const LISTING: readonly Command[] = [
  {
    usage: "list [PLACE]",
    aliases: ["l"],
    summary: "Show the source, or else the instructions, around a place",
    details: ["A further `list` goes on from there. `list .` comes back to the selected frame."],
    takes: "location",
    repeats: true,
    run: list,
  },
  {
    usage: "disassemble [PLACE]",
    summary: "Show all instructions of a function",
    takes: "location",
    run(session, place) {
      const { fid } = spotAt(session, place);
      session.say(`${session.symbols.name(fid)}:`);
      session.sayAll(instructionLines(session, { fid, index: 0 }, Infinity, markedIn(session, fid)));
    },
  },
];
