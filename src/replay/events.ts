// The events of a recording, as docs/architecture.md describes them.

export const EVENT = {
  /** What the host gave for the imports that are no functions. Always the first. */
  link: 1,
  /** The host calls a function of the module. */
  enter: 2,
  /** That function ends. */
  returned: 3,
  failed: 4,
  /** The module calls a function of the host. */
  call: 5,
  /** What that call asks to write to a standard stream. */
  output: 6,
  /** The host's function ends. */
  return: 7,
  throw: 8,
  throwTagged: 9,
  exit: 10,
  /** The host changes the module, or takes a reference from one of its tables. */
  write: 11,
  growMemory: 12,
  setGlobal: 13,
  setTable: 14,
  growTable: 15,
  take: 16,
  end: 17,
  /** A write of bytes that an earlier write holds. */
  repeat: 18,
} as const;

export const VALUE = {
  integer: 0,
  float: 1,
  smallBigint: 2,
  bigint: 3,
  null: 4,
  /** A function, object or exception of the module's. They are numbered as they first leave it. */
  own: 5,
  /** Something of the host's that the module cannot look into. */
  opaque: 6,
  hostFunction: 7,
} as const;

/** The numbers of the module's first references: its start function, and then its exports in their order. */
export const [START, FIRST_EXPORT] = [0, 1];

/** The most bytes of memory or output in one event. */
export const LONGEST_RUN = 2 ** 20;

/** The most bytes that a `repeat` writes, and how far back in the events they may lie. */
export const [BLOCK, FARTHEST_REPEAT] = [4096, 64 * 2 ** 20];
