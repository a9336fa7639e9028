// What an instrumented module inside a component, and the code around it there, agree on.

/**
 * The module that it imports from. Values pass one by one, so that no call touches the application's memory or its
 * allocator: `put(byte)`, `flush(descriptor)`, `clock(id) -> i64`, `random() -> i64` and `exit(status)`.
 */
export const COMPONENT_HOST = "whamm:component";

/** Its exports besides those of `HOST_EXPORT`. */
export const COMPONENT_EXPORT = {
  /** `()`: writes out a line that the probes have begun. */
  flush: "whamm:flush",
  /** `(rows: i32) -> i32`: unless the host has attached, adds its rows to a printed report, and counts them on. */
  print: "whamm:print",
  /** `()`: prints each row as JSON in ASCII, after a comma. */
  printJson: "whamm:print-json",
} as const;

/** What precedes the text of a module's `wasm:report` probes, where there are several modules. */
export const moduleHeading = (name: string): string => `== ${name} ==\n`;

/** The export through which a component that prints no report offers it. wit/report.wit describes it. */
export const REPORT_INTERFACE = "whamm:probes/report@1.0.0";

/** Starts each line of the report that a service prints after a request. A line holds this many bytes of it. */
export const LOG_MARK = "whamm:report";
export const LOG_CHUNK = 4000;
