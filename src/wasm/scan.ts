import { readLocalGroups, type LocalGroup } from "./entries.js";
import { noteInstruction, noteValType, type FeatureSet } from "./features.js";
import { branchLabels, readInstruction, skipInstruction, type Instruction } from "./instruction.js";
import { typeOfFunction, type WasmModule } from "./module.js";
import { OP, OPCODES, readOpcode, type Opcode } from "./opcodes/index.js";
import { Reader } from "./reader.js";
import { EMPTY_BLOCK, type FuncType, type ValType } from "./types.js";

const NO_LABELS: readonly number[] = [];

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
    /** Each opcode that it has, once. */
    readonly opcodes: readonly Opcode[] = [],
  ) {}

  get length(): number {
    return this.opcodeIds.length;
  }

  /** Among the functions that have a body. */
  get position(): number {
    return this.fid - this.module.imported.function.length;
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

  /** The labels, as depths, to which an instruction can branch. */
  labels(index: number): readonly number[] {
    const opcode = this.opcode(index);
    if (opcode === OP.br || opcode === OP.br_if) return [this.firstIndex(index)];
    const mayBranch = opcode.flow === "branch" || opcode === OP.br_table || opcode === OP.try_table;
    return mayBranch ? branchLabels(this.instruction(index)) : NO_LABELS;
  }

  localType(local: number): ValType | undefined {
    const { params } = this.type;
    if (local < params.length) return params[local];
    let next = params.length;
    return this.locals.find(({ count }) => (next += count) > local)?.type;
  }

  /** Where the instructions of these opcodes are, one opcode after another. */
  indicesOf(...opcodes: Opcode[]): number[] {
    const found: number[] = [];
    for (const { id } of opcodes)
      for (let at = 0; (at = this.opcodeIds.indexOf(id, at)) >= 0; at++) found.push(at);
    return found;
  }

  contains(test: (opcode: Opcode) => boolean): boolean {
    return this.opcodes.some(test);
  }
}

/** The opcodes whose first immediate may be a type that needs a feature. */
const NAMES_TYPE = OPCODES.map(({ immediates }) => /blocktype|valtypes|heaptype/.test(immediates[0]));

/** Scans bodies one by one, and adds the features that they use to `features`. */
export class Scanner {
  /** Those of the latest body. */
  private readonly ids: Uint16Array;
  private readonly pcs: Uint32Array;
  private opcodes: Opcode[] = [];
  private hasTypedBlocks = false;
  private readonly seen = new Uint8Array(OPCODES.length);

  constructor(
    private readonly module: WasmModule,
    private readonly features: FeatureSet,
  ) {
    const longest = module.bodies.reduce((most, { length }) => Math.max(most, length), 0);
    [this.ids, this.pcs] = [new Uint16Array(longest), new Uint32Array(longest + 1)];
  }

  private noteTypes(instruction: Instruction): void {
    noteInstruction(this.features, instruction);
    this.hasTypedBlocks ||= typeof instruction.blockType === "number";
  }

  /** Gives their number. The loop stands alone, since V8 keeps dropping its optimised code over what follows it. */
  private instructions(reader: Reader): number {
    const { ids, pcs, seen } = this;
    const { bytes } = reader;
    let count = 0;
    for (; reader.at < bytes.length; count++) {
      const pc = (pcs[count] = reader.at);
      const id = (ids[count] = skipInstruction(reader));
      if (seen[id] === 0) this.opcodes.push(OPCODES[id]);
      seen[id] = 1;
      if (NAMES_TYPE[id] && bytes[pc + 1] !== EMPTY_BLOCK)
        this.noteTypes(readInstruction(new Reader(bytes, pc)));
    }
    return count;
  }

  /** `position` counts the functions that have a body. */
  scan(position: number): Code {
    const { module, features, ids, pcs } = this;
    const [body, fid] = [module.bodies[position], module.imported.function.length + position];
    const reader = new Reader(body);
    const locals = readLocalGroups(reader);
    [this.opcodes, this.hasTypedBlocks] = [[], false];
    this.seen.fill(0);
    const count = this.instructions(reader);
    pcs[count] = body.length;
    for (const { type } of locals) noteValType(features, type);
    for (const { feature } of this.opcodes) if (feature) features.add(feature);
    return new Code(
      module,
      fid,
      body,
      locals,
      ids.slice(0, count),
      pcs.slice(0, count + 1),
      this.hasTypedBlocks,
      this.opcodes,
    );
  }
}

export function scanCode(module: WasmModule, features: FeatureSet): Code[] {
  const scanner = new Scanner(module, features);
  return module.bodies.map((_, position) => scanner.scan(position));
}
