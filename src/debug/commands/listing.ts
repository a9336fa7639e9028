// The commands that show code.
import { fail } from "../../diagnostics/diagnostic.js";
import type { BreakSpot } from "../breakpoints.js";
import { resolveLocation } from "../locations.js";
import { spotOf } from "../machine/frame.js";
import type { Session } from "../session.js";
import type { Command } from "./command.js";
import { instructionLines, sourceLines } from "./views.js";

const LINES_SHOWN = 10;
const LINES_ABOVE = 4;

/** Where the selected frame stands, or else where the program's own code begins. */
function currentSpot({ selected, symbols, firstFid, build }: Session): BreakSpot {
  if (selected) return { ...spotOf(selected.frame), inlined: selected.inlined };
  const fid = firstFid ?? build.app.functions[0]?.fid ?? fail("the module has no code");
  return { ...symbols.afterPrologue(fid), inlined: 0 };
}

export function currentFile(session: Session): string | undefined {
  const spot = currentSpot(session);
  return session.symbols.lineAt(spot, spot.inlined)?.file;
}

const spotAt = (session: Session, place: string): BreakSpot =>
  place ? resolveLocation(session.symbols, place, currentFile(session))[0] : currentSpot(session);

function markedIn({ selected }: Session, fid: number): number | undefined {
  return selected && spotOf(selected.frame).fid === fid ? selected.frame.index : undefined;
}

function page(session: Session, first: number, linesFrom: (first: number) => string[]): void {
  session.sayAll(linesFrom(first), "That was the end. `list .` shows the current place.");
  session.listMore = () => page(session, first + LINES_SHOWN, linesFrom);
}

function list(session: Session, place: string): void {
  if (!place && session.listMore) return session.listMore();
  const { symbols, selected } = session;
  const { fid, index, inlined } = spotAt(session, place === "." ? "" : place);
  const line = symbols.lineAt({ fid, index }, inlined);
  const text = line && symbols.source(line.file);
  if (text) {
    const here = selected && symbols.lineAt(spotOf(selected.frame), selected.inlined);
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
