/** Node fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const afterSeconds = (seconds: number, expire: () => void): NodeJS.Timeout =>
  setTimeout(expire, Math.min(1000 * seconds, LONGEST_TIMER_MS));
