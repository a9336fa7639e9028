// Puts the hook into a page as it streams past, and holds back no more than an unfinished tag.
import { Parser } from "htmlparser2";

type Attributes = Record<string, string>;

export interface PageChanges {
  /** The attributes of the hook's `<script>`. */
  readonly script: Attributes;
  amendPolicy(policy: string): string;
}

/**
 * The page's encoding is unknown, but extends ASCII. Its other bytes pass as characters of a private range, which
 * tells them from the characters that entities stand for.
 */
const BYTES = 0xf700;
const toText = (bytes: Buffer): string =>
  bytes.toString("latin1").replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(BYTES + byte.charCodeAt(0)));
/** Latin-1 keeps the low byte of each character. */
const toBytes = (text: string): Buffer => Buffer.from(text, "latin1");
/** With the byte order mark of UTF-8. */
const BLANK = /^[\s\uf7ef\uf7bb\uf7bf]*$/;

const escaped = (value: string): string =>
  value.replace(/[&"<]|[^\0-\x7f\uf780-\uf7ff]/gu, (character) => `&#${character.codePointAt(0)};`);

function tag(name: string, attributes: Attributes, end = ">"): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escaped(value)}"`);
  return `<${name}${pairs.join("")}${end}`;
}

const httpEquivalent = (attributes: Attributes): string | undefined =>
  attributes["http-equiv"]?.toLowerCase();

/** A browser looks for the encoding only near the start. */
const staysAheadOfHook = (name: string, attributes: Attributes): boolean =>
  ["html", "head"].includes(name) ||
  (name === "meta" && ("charset" in attributes || httpEquivalent(attributes) === "content-type"));

class PageRewriter {
  private readonly parser: Parser;
  /** The input from `heldFrom` on. */
  private held = "";
  private heldFrom = 0;
  /** Where the last whole tag or text ends. */
  private parsedTo = 0;
  private output = "";
  private hasHook = false;

  constructor(
    private readonly changes: PageChanges,
    private readonly isXml: boolean,
  ) {
    const pass = (needsHook: boolean): void => {
      if (needsHook) this.insertHook();
      this.parsedTo = this.parser.endIndex + 1;
    };
    const handlers: ConstructorParameters<typeof Parser>[0] = {
      onopentag: (name, attributes, isImplied) => {
        if (isImplied) return;
        pass(!staysAheadOfHook(name, attributes));
        this.changeTag(name, attributes);
      },
      onclosetag: (name, isImplied) => void (isImplied || pass(name !== "meta")),
      // In XML, text ahead of the root is the rest of a doctype.
      ontext: (text) => pass(!isXml && !BLANK.test(text)),
      oncomment: () => pass(false),
      onprocessinginstruction: () => pass(false),
    };
    this.parser = new Parser(handlers, { xmlMode: isXml });
  }

  private take(end: number): string {
    const taken = this.held.slice(0, Math.max(0, end - this.heldFrom));
    [this.held, this.heldFrom] = [this.held.slice(taken.length), this.heldFrom + taken.length];
    return taken;
  }

  private insertHook(): void {
    if (this.hasHook) return;
    this.hasHook = true;
    this.output += this.take(this.parsedTo);
    // Text that follows a byte order mark comes in one piece with it.
    if (this.heldFrom === 0 && BLANK.test(this.held.slice(0, 3))) this.output += this.take(3);
    this.output += `${tag("script", this.changes.script)}</script>`;
  }

  private changedAttributes(name: string, attributes: Attributes): Attributes | undefined {
    const { content, srcdoc, rel } = attributes;
    if (name === "meta" && content && httpEquivalent(attributes) === "content-security-policy")
      return { content: this.changes.amendPolicy(content) };
    if (name === "iframe" && srcdoc) return { srcdoc: new PageRewriter(this.changes, false).end(srcdoc) };
    // By default a manifest is fetched without cookies.
    const isOwnManifest = name === "link" && rel === "manifest" && !attributes.href?.includes("//");
    return isOwnManifest ? { crossorigin: "use-credentials" } : undefined;
  }

  private changeTag(name: string, attributes: Attributes): void {
    const changed = this.changedAttributes(name, attributes);
    if (!changed) return;
    this.output += this.take(this.parser.startIndex);
    const isEmpty = this.take(this.parsedTo).endsWith("/>") && this.isXml;
    this.output += tag(name, { ...attributes, ...changed }, isEmpty ? "/>" : ">");
  }

  write(text: string): string {
    this.held += text;
    this.parser.write(text);
    const ready = this.output + this.take(this.parsedTo);
    this.output = "";
    return ready;
  }

  end(text = ""): string {
    const start = this.write(text);
    if (!this.isXml) this.insertHook();
    return start + this.output + this.held;
  }
}

export async function* pageWithHook(
  body: AsyncIterable<Buffer>,
  changes: PageChanges,
  { isXml, onUtf16 }: { isXml: boolean; onUtf16(): void },
): AsyncIterable<Buffer> {
  const rewriter = new PageRewriter(changes, isXml);
  let isUtf16: boolean | undefined;
  for await (const chunk of body) {
    isUtf16 ??= chunk[0] >= 0xfe;
    yield isUtf16 ? chunk : toBytes(rewriter.write(toText(chunk)));
  }
  if (isUtf16) onUtf16();
  else yield toBytes(rewriter.end());
}
