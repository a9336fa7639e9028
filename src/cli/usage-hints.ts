// Options that people expect from other commands and tools.
const ELSEWHERE: readonly (readonly [commands: RegExp, option: RegExp, hint: string])[] = [
  [/^(run|exec|serve)$/, /^(o|out|output|output-path)$/, "the report goes to a file with --report FILE"],
  [/^instr$/, /^wizard$/, "--wizard is called --wei now"],
  [/^instr$/, /^(report|format|invoke|dir|env|timeout|listen|record)$/, "that is an option of `whamm run`"],
  [/^(run|debug)$/, /^(wei|wizard|emit|single-memory|dry-run)$/, "that is an option of `whamm instr`"],
];
const TAKES_ARGUMENTS = /^(run|debug|exec)$/;

/** For a complaint of yargs about an unknown option. */
export function usageHint(command: string, problem: string): string | undefined {
  const names = /^unknown arguments?: (.*)/i.exec(problem)?.[1].split(", ");
  if (!names) return undefined;
  const known = ELSEWHERE.find(
    ([commands, option]) => commands.test(command) && names.some((name) => option.test(name)),
  );
  if (known) return known[2];
  return TAKES_ARGUMENTS.test(command)
    ? `the program's arguments go after --; \`whamm ${command} --help\` lists the options`
    : undefined;
}
