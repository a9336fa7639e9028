// The kinds of yargs options that the commands declare.

export const FLAG = { type: "boolean" } as const;
export const ONE = { type: "string", nargs: 1 } as const;
/** One value each time that the option is given. */
export const MANY = { ...ONE, array: true } as const;
