// What probes print goes to the streams of the `whamm` command. The program's own may carry a protocol, if it is a
// child process.
import type { InstanceLink } from "./link.js";

const MOST_WAITING = 64 * 1024;

export class Output {
  private readonly waiting = new Uint8Array(MOST_WAITING);
  private length = 0;
  private stream: 1 | 2 = 1;

  constructor(private readonly link: InstanceLink) {}

  print(stream: 1 | 2, bytes: Uint8Array): void {
    if (this.link.write?.(stream, bytes)) return;
    if (stream !== this.stream || this.length + bytes.length > MOST_WAITING) this.flush();
    this.stream = stream;
    if (bytes.length > MOST_WAITING) return this.link.tell({ type: "output", stream }, [bytes]);
    this.waiting.set(bytes, this.length);
    this.length += bytes.length;
  }

  flush(): void {
    const { stream, waiting, length } = this;
    this.length = 0;
    if (length > 0) this.link.tell({ type: "output", stream }, [waiting.subarray(0, length)]);
  }
}
