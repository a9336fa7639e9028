// Code that many sites have alike is generated a few times only, as templates.
import { entryOf } from "../../state/grouping.js";
import type { Access } from "../codegen/access.js";
import { emitGuarded } from "../codegen/emitter.js";
import type { Environment, EmitScope } from "../codegen/environment.js";
import type { Plan } from "../counters/plan.js";
import { isReference } from "../events/types.js";
import type { Assembler, Draft, LocalUse, Ops } from "../ir/assembler.js";
import type { IrType, Node } from "../ir/binaryen.js";
import { IrFunction } from "../ir/module.js";
import { tidy, type LocalAccess } from "../ir/peephole.js";
import { Template } from "../ir/template.js";
import type { Of } from "../script/syntax.js";
import type { Cell, Expr, State } from "../script/tree.js";
import type { SiteScope } from "./site-scope.js";

/** Code with fewer uses is not worth a template. */
const PLAIN_USES = 8;
/** Neighbouring additions take turns among several places, and so must those of templates. */
const VARIANTS = 4;

/** Thrown where code needs more of its site than locals and constants. */
const UNSHAREABLE = Symbol("the code is bound to its site");

function refuse(): never {
  throw UNSHAREABLE;
}

/** The template's own locals, which each use borrows from its function. */
class Temporaries extends IrFunction {
  readonly types: IrType[] = [];

  protected override declareLocal(type: IrType): number {
    return -this.types.push(type);
  }
}

class SharedCode implements EmitScope, Draft {
  readonly fn: Temporaries;
  readonly template = new Template<SiteScope>();
  readonly siteAddress = refuse;
  readonly perform = refuse;
  private readonly asm: Assembler;
  private readonly leaves = new Map<string, Node>();
  private readonly accesses = new Map<Node, LocalAccess>();
  private readonly frameCells: Cell[] = [];
  private readonly borrowed: number[] = [];
  private readonly root: Node;
  private readonly leastBytes: number;

  constructor(
    private readonly environment: Environment,
    private readonly model: SiteScope,
    { statements }: Plan,
    predicate?: Expr,
  ) {
    const asm = (this.asm = environment.asm);
    const { leastBytes } = asm;
    this.fn = new Temporaries(0, asm);
    asm.draft = this;
    try {
      this.root = asm.sequence(emitGuarded(environment, this, statements, predicate));
      this.template.seal((lists) => this.tidied(lists));
      this.leastBytes = asm.leastBytes - leastBytes;
    } finally {
      [asm.draft, asm.leastBytes] = [undefined, leastBytes];
    }
  }

  private tidied(lists: Node[][]): Node[][] {
    const { asm } = this;
    const shorter = tidy(asm, lists, (node) => this.accesses.get(node));
    asm.leastBytes -= asm.leastBytesOf(lists.flat()) - asm.leastBytesOf(shorter.flat());
    return shorter;
  }

  private leaf(name: string, fill: (site: SiteScope) => Ops): Node {
    const asNode = (ops: Ops): Node => (typeof ops === "number" ? ops : this.asm.sequence(ops));
    return entryOf(this.leaves, name, () => this.template.leaf((site) => asNode(fill(site))));
  }

  /** It takes a number among the temporaries, but no local. */
  frameLocal(cell: Cell): number {
    const known = this.frameCells.indexOf(cell);
    if (known >= 0) return ~known;
    const local = this.fn.addLocal(0);
    this.frameCells[~local] = cell;
    return local;
  }

  local(use: LocalUse, local: number): Node {
    const { asm, borrowed } = this;
    const node = this.leaf(`${use} ${local}`, () => asm[use](borrowed[~local]));
    if (!this.frameCells[~local]) this.accesses.set(node, { use, local });
    return node;
  }

  state(state: State): Access {
    if (isReference(state.type)) refuse();
    const { type, set } = this.model.state(state);
    const name = `${state.space} ${state.index}`;
    const leafOf = (use: "get" | "set"): Node =>
      this.leaf(`${use} ${name}`, (site) => site.state(state)[use]!);
    return {
      type,
      get: leafOf("get"),
      get set() {
        return set && leafOf("set");
      },
    };
  }

  openValue(bound: Of<Expr, "bound">): Ops {
    return this.leaf(`value ${this.leaves.size}`, (site) => site.openValue(bound));
  }

  /** Nothing if the site's function has no room for the template's lookups. */
  at(site: SiteScope): Node | undefined {
    const { fn } = site;
    const { pages } = this.environment.variables;
    if (!pages.mayInline(fn, pages.inlinedIn(this.fn))) return undefined;
    this.asm.leastBytes += this.leastBytes;
    return fn.scoped(() => {
      this.fn.types.forEach((type, at) => {
        const cell = this.frameCells[at];
        this.borrowed[at] = cell ? site.frameLocal(cell) : fn.borrow(type);
      });
      return this.template.nodeAt(this.root, site);
    });
  }
}

interface Uses {
  count: number;
  /** Absent once the code has turned out to be bound to its site. */
  variants?: (SharedCode | undefined)[];
}

export class SiteCode {
  private readonly uses = new WeakMap<Plan, WeakMap<Plan | Expr, Uses>>();

  constructor(private readonly environment: Environment) {}

  private usesOf(plan: Plan, predicate?: Expr): Uses {
    const byPredicate = entryOf(this.uses, plan, () => new WeakMap());
    return entryOf(byPredicate, predicate ?? plan, () => ({ count: 0, variants: [] }));
  }

  private draft(site: SiteScope, plan: Plan, predicate?: Expr): SharedCode | undefined {
    const { ir } = this.environment;
    const functions = ir.functionCount;
    const code = new SharedCode(this.environment, site, plan, predicate);
    // The bytes of a routine that it has called for would count at each use.
    return ir.functionCount === functions ? code : undefined;
  }

  private shared(site: SiteScope, plan: Plan, predicate?: Expr): SharedCode | undefined {
    const uses = this.usesOf(plan, predicate);
    if (uses.count++ < PLAIN_USES || !uses.variants) return undefined;
    try {
      return (uses.variants[uses.count % VARIANTS] ??= this.draft(site, plan, predicate));
    } catch (thrown) {
      if (thrown !== UNSHAREABLE) throw thrown;
      return (uses.variants = undefined);
    }
  }

  emit(site: SiteScope, plan: Plan, predicate?: Expr): Ops {
    return (
      this.shared(site, plan, predicate)?.at(site) ??
      emitGuarded(this.environment, site, plan.statements, predicate)
    );
  }
}
