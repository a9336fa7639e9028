/** The noun as it stands after `count`. */
export const plural = (count: number, noun: string): string => (count === 1 ? noun : `${noun}s`);
