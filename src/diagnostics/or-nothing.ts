/** What `action` gives, or nothing if it throws. For where the reason for a failure is of no use. */
export function orNothing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
