// The kinds of yargs options that the commands declare.

export const FLAG = { type: "boolean" } as const;
export const ONE = { type: "string", nargs: 1 } as const;
/** One value each time that the option is given. */
export const MANY = { ...ONE, array: true } as const;
/** The words that belong to no option. */
export const FILES = { type: "string", array: true } as const;

/** Leaves these options out of the help. */
export const hiding = <Table extends Record<string, object>>(
  table: Table,
  ...names: (keyof Table)[]
): Table => ({
  ...table,
  ...Object.fromEntries(names.map((name) => [name, { ...table[name], hidden: true }])),
});
