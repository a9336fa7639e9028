// The application's memory as storage. No access traps: through a null pointer, or past the end of the memory, a read
// gives zeros and a write changes nothing.
import type { WasmModule } from "../../../wasm/module.js";
import type { Span } from "../../../diagnostics/diagnostic.js";
import { mainMemory } from "../../events/place.js";
import {
  builtinAction,
  builtinValue,
  cast,
  constant,
  CORE,
  coreValue,
  truth,
  u32,
  unsigned,
  when,
  type Expr,
} from "../tree.js";
import { choose, isIntegerConstant, op, type Builder } from "./builder.js";
import { bitsType, joinedStorage, NOWHERE, type Storage } from "./storage.js";

/** No text or array that a probe copies is longer. */
const LONGEST_COPY = 2 ** 30;

export class AppMemory {
  readonly pointerType: "u32" | "u64";
  private readonly id: number;
  private readonly pageSize: number;
  /** A memory never shrinks below this. */
  private readonly leastSize: number;

  constructor(
    private readonly module: WasmModule,
    private readonly out: Builder,
    private readonly span: Span,
  ) {
    this.id = mainMemory(module);
    const { wide = false, pageSize = 0, initial = 0 } = module.memories[this.id] ?? {};
    [this.pointerType, this.pageSize, this.leastSize] = [wide ? "u64" : "u32", pageSize, initial * pageSize];
  }

  private size(type: "u32" | "u64"): Expr {
    return op(cast(builtinValue("mem_size", u32(this.id)), type), "*", this.pageSize);
  }

  /** Whether the pointer is not null, and has `extent` bytes behind it. */
  private reaches(pointer: Expr, extent: number | Expr): Expr {
    if (typeof extent === "number" && extent < this.leastSize) {
      if (isIntegerConstant(pointer) && Number(pointer.value) + extent <= this.leastSize)
        return truth(pointer.value !== 0n);
      // Null wraps around to the highest address, so one comparison tells both. So does the size of a full memory.
      return op(op(pointer, "-", 1), "<", op(this.size(this.pointerType), "-", extent));
    }
    const size = this.size("u64");
    const hasRoom = op(op(cast(pointer, "u64"), "-", 1), "<", op(size, "-", extent));
    return op(op(size, ">=", extent), "&&", hasRoom);
  }

  /** Wasm has accesses of 1, 2, 4 and 8 bytes, and others take several. */
  private inParts(pointer: Expr, offset: number, size: number): Storage {
    const pieces = [8, 4, 2, 1].filter((part) => size & part);
    let next = offset;
    return joinedStorage(
      pieces.map((part) => {
        const [start, type] = [next, `u${8 * part}` as "u8"];
        next += part;
        const storage: Storage = {
          read: () => cast(builtinValue(`load_${type}`, unsigned(pointer), u32(start)), bitsType(part)),
          write: (_offset, _size, bits) => [
            builtinAction(`store_${type}`, unsigned(op(pointer, "+", start)), cast(bits, type)),
          ],
        };
        return { storage, size: part };
      }),
    );
  }

  private shifted(pointer: Expr, distance: Expr): Storage {
    const sum = this.out.hold(op(cast(pointer, "u64"), "+", distance));
    const fits = this.pointerType === "u32" ? op(sum, "<", 2 ** 32) : truth(true);
    return this.at(choose(op(op(pointer, "!=", 0), "&&", fits), cast(sum, this.pointerType)));
  }

  private copyOut(address: Expr, length: Expr): Expr {
    const { out, id, span } = this;
    const buffer = out.variable(coreValue("scratch", "u32", length));
    const core: Expr = { kind: "memory", type: "u32", library: CORE, span };
    out.when(op(length, "!=", 0), () =>
      out.add(builtinAction("memcpy", u32(id), cast(address, "u32"), core, buffer, length)),
    );
    return buffer;
  }

  /** The bytes from an address on. */
  at(address: Expr): Storage {
    if (this.module.memories.length === 0) return NOWHERE;
    const pointer = this.out.hold(
      isIntegerConstant(address)
        ? constant(this.pointerType, address.value)
        : cast(address, this.pointerType),
    );
    const has = (offset: number, length: Expr): Expr => {
      if (isIntegerConstant(length)) return this.reaches(pointer, offset + Number(length.value));
      const extent = op(cast(length, "u64"), "+", offset);
      return op(op(length, "<=", LONGEST_COPY), "&&", this.reaches(pointer, extent));
    };
    return {
      address: pointer,
      read: (offset, size) =>
        choose(this.reaches(pointer, offset + size), this.inParts(pointer, offset, size).read(0, size)!),
      write: (offset, size, bits) => [
        when(
          this.reaches(pointer, offset + size),
          this.inParts(pointer, offset, size).write!(0, size, bits)!,
        ),
      ],
      range: {
        shifted: (distance) => this.shifted(pointer, distance),
        has,
        inCore: (offset, length) => this.copyOut(op(pointer, "+", offset), length),
      },
    };
  }
}
