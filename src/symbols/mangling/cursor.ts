/** The symbol is malformed, or uses a part of its scheme that is not covered here. */
export class Unreadable extends Error {}

/** Back references let a short symbol stand for an exponentially long name. */
export const LONGEST_NAME = 1 << 16;

export function giveUp(): never {
  throw new Unreadable();
}

export class Cursor {
  at = 0;

  constructor(protected readonly text: string) {}

  get done(): boolean {
    return this.at >= this.text.length;
  }

  sees(prefix: string): boolean {
    return this.text.startsWith(prefix, this.at);
  }

  eat(prefix: string): boolean {
    const seen = this.sees(prefix);
    if (seen) this.at += prefix.length;
    return seen;
  }

  expect(prefix: string): void {
    if (!this.eat(prefix)) giveUp();
  }

  take(length = 1): string {
    if (this.at + length > this.text.length) giveUp();
    return this.text.slice(this.at, (this.at += length));
  }

  /** Consumes what a sticky pattern matches here. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const matched = pattern.exec(this.text)?.[0];
    this.at += matched?.length ?? 0;
    return matched;
  }

  decimal(): number {
    return Number(this.match(/0|[1-9]\d*/y) ?? giveUp());
  }

  /** Both schemes end their lists with `E`. */
  list<T>(readItem: () => T): T[] {
    const items = [];
    while (!this.eat("E")) items.push(readItem());
    return items;
  }
}
