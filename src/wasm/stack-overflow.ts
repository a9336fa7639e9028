/** Engines tell it only by the message. The error may come from any realm. */
export const isStackOverflow = (thrown: unknown): boolean =>
  Object.prototype.toString.call(thrown) === "[object Error]" &&
  /^(Range|Internal)Error$/.test((thrown as Error).name) &&
  /call stack|too much recursion/.test((thrown as Error).message);
