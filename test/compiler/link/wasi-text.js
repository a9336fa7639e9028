const TYPES = {
  args_get: "i32 i32",
  args_sizes_get: "i32 i32",
  clock_time_get: "i32 i64 i32",
  environ_get: "i32 i32",
  environ_sizes_get: "i32 i32",
  fd_close: "i32",
  fd_read: "i32 i32 i32 i32",
  fd_write: "i32 i32 i32 i32",
  path_open: "i32 i32 i32 i32 i32 i64 i64 i32 i32",
  poll_oneoff: "i32 i32 i32 i32",
  proc_exit: "i32",
  random_get: "i32 i32",
};

/** The text that imports these functions of WASI, under their own names. */
export const wasiImports = (names) =>
  names
    .split(" ")
    .map((name) => {
      const result = name === "proc_exit" ? "" : "(result i32)";
      return `(import "wasi_snapshot_preview1" "${name}" (func $${name} (param ${TYPES[name]}) ${result}))`;
    })
    .join("\n");

/** The last field of each row of the reports in a command's output. */
export const reportedValues = (text) => [...text.matchAll(/^\d+, .*, (.*)$/gm)].map(([, value]) => value);
