import { readLocalGroups, type LocalGroup } from "./entries.js";
import { noteInstruction, noteValType, type FeatureSet } from "./features.js";
import { readInstruction, skipImmediates, type Instruction } from "./instruction.js";
import { typeOfFunction, type WasmModule } from "./module.js";
import { OPCODES, readOpcode, type Opcode } from "./opcodes/index.js";
import { Reader } from "./reader.js";
import { EMPTY_BLOCK, type FuncType, type ValType } from "./types.js";

/** The instructions of one function of the original binary, by `opidx`. */
export class Code {
  constructor(
    readonly module: WasmModule,
    readonly fid: number,
    readonly body: Uint8Array,
    private readonly locals: readonly LocalGroup[],
    /** Ids into `OPCODES`. */
    readonly opcodeIds: Uint16Array,
    /** Each instruction's `pc`, and last the length of the body. */
    readonly pcs: Uint32Array,
    /** Whether some block has a type of the module, and so may take parameters. */
    readonly hasTypedBlocks: boolean,
  ) {}

  get length(): number {
    return this.opcodeIds.length;
  }

  get type(): FuncType {
    return typeOfFunction(this.module, this.fid);
  }

  /** Parameters included. */
  get localCount(): number {
    return this.locals.reduce((sum, { count }) => sum + count, this.type.params.length);
  }

  opcode(index: number): Opcode {
    return OPCODES[this.opcodeIds[index]];
  }

  instruction(index: number): Instruction {
    return readInstruction(new Reader(this.body, this.pcs[index]));
  }

  /** The first immediate of an instruction, where that is an index. Quicker than decoding it all. */
  firstIndex(index: number): number {
    const reader = new Reader(this.body, this.pcs[index]);
    readOpcode(reader);
    return reader.unsigned();
  }

  localType(local: number): ValType | undefined {
    const { params } = this.type;
    if (local < params.length) return params[local];
    let next = params.length;
    return this.locals.find(({ count }) => (next += count) > local)?.type;
  }

  contains(test: (opcode: Opcode) => boolean): boolean {
    for (const id of this.opcodeIds) if (test(OPCODES[id])) return true;
    return false;
  }
}

/** The opcodes whose first immediate may be a type that needs a feature. */
const NAMES_TYPE = OPCODES.map(({ immediates }) => /blocktype|valtypes|heaptype/.test(immediates[0]));

/** Scans every function body, and adds the features that the code uses to `features`. */
export function scanCode(module: WasmModule, features: FeatureSet): Code[] {
  const longest = module.bodies.reduce((most, { length }) => Math.max(most, length), 0);
  const [ids, pcs] = [new Uint16Array(longest), new Uint32Array(longest + 1)];
  const seen = new Uint8Array(OPCODES.length);
  const functions = module.bodies.map((body, position) => {
    const reader = new Reader(body);
    const locals = readLocalGroups(reader);
    for (const { type } of locals) noteValType(features, type);
    let [count, hasTypedBlocks] = [0, false];
    for (; !reader.done; count++) {
      pcs[count] = reader.at;
      const opcode = readOpcode(reader);
      ids[count] = opcode.id;
      seen[opcode.id] = 1;
      if (!NAMES_TYPE[opcode.id] || reader.peek() === EMPTY_BLOCK) {
        skipImmediates(reader, opcode);
        continue;
      }
      reader.at = pcs[count];
      const instruction = readInstruction(reader);
      noteInstruction(features, instruction);
      hasTypedBlocks ||= typeof instruction.blockType === "number";
    }
    pcs[count] = body.length;
    const fid = module.imported.function.length + position;
    return new Code(module, fid, body, locals, ids.slice(0, count), pcs.slice(0, count + 1), hasTypedBlocks);
  });
  for (const { id, feature } of OPCODES) if (feature && seen[id]) features.add(feature);
  return functions;
}
