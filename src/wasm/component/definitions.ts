// A component as a list of definitions that refer to each other directly. The writer numbers them anew, so a
// definition can be inserted anywhere.

export const CORE_SORTS = {
  "core func": 0,
  "core table": 1,
  "core memory": 2,
  "core global": 3,
  "core tag": 4,
  "core type": 0x10,
  "core module": 0x11,
  "core instance": 0x12,
} as const;

export const SORTS = { func: 1, value: 2, type: 3, component: 4, instance: 5 } as const;

export type Sort = keyof typeof CORE_SORTS | keyof typeof SORTS;

export const SECTION_ID = {
  custom: 0,
  module: 1,
  coreInstance: 2,
  coreType: 3,
  component: 4,
  instance: 5,
  alias: 6,
  type: 7,
  canon: 8,
  start: 9,
  import: 10,
  export: 11,
  value: 12,
} as const;

export const COMPONENT_HEADER = Uint8Array.of(0, 0x61, 0x73, 0x6d, 0x0d, 0, 1, 0);

/** Of any version of the encoding. */
export const isComponent = (bytes: Uint8Array): boolean =>
  COMPONENT_HEADER.every((byte, at) => at === 4 || at === 5 || bytes[at] === byte);

/** An encoding that we keep without knowing its meaning: bytes, and the indices among them. */
export type Part = Uint8Array | { readonly index: Definition; readonly isSigned?: boolean };

export const CANON_OPTION = { memory: 3, realloc: 4, postReturn: 5, async: 6, callback: 7 } as const;

export interface CanonOption {
  readonly code: number;
  readonly item?: Definition;
}

export interface ExternName {
  readonly text: string;
  /** With its attributes. Absent from one that we made. */
  readonly bytes?: Uint8Array;
}

interface Member {
  readonly name: ExternName;
  readonly item: Definition;
}

export interface Parameter {
  readonly name: string;
  /** As WIT writes it. Absent for a type that is defined elsewhere. */
  readonly primitive?: string;
}

/** The declarations of an instance's type, to which more can be added. */
export interface Declarations {
  readonly count: number;
  readonly parts: readonly Part[];
  readonly typeCount: number;
  /** For a type, its index among the declarations. */
  readonly exports: ReadonlyMap<string, number | undefined>;
}

interface Forms {
  custom: { readonly name: string; readonly payload: Uint8Array };
  module: { bytes: Uint8Array };
  component: { readonly definitions: Definition[] };
  instantiate: { readonly of: Definition; readonly args: Map<string, Definition> };
  bundle: { readonly members: readonly Member[] };
  alias: { of: Definition; name: string };
  outer: { readonly depth: number; readonly of: Definition };
  type: { readonly parts: readonly Part[]; readonly params?: readonly Parameter[] };
  instanceType: { readonly declarations: Declarations };
  /** Nothing adds core types, so their indices stay as they are, and a definition of one is only bytes. */
  verbatim: { readonly section: number; readonly bytes: Uint8Array };
  lift: { of: Definition; options: CanonOption[]; readonly type: Definition };
  lower: { readonly of: Definition; options: CanonOption[] };
  builtin: { readonly parts: readonly Part[]; options?: CanonOption[] };
  /** `type` is present for an instance. */
  import: { readonly name: ExternName; parts: readonly Part[]; type?: Definition };
  /** `parts` give its type, if they do. */
  export: { readonly name: ExternName; readonly of: Definition; readonly parts?: readonly Part[] };
}

export type Form<Kind extends keyof Forms> = Forms[Kind] & {
  readonly kind: Kind;
  /** The index space that it adds to. */
  readonly sort?: Sort;
  /** From the component's name section. */
  label?: string;
};

export type Definition = { [Kind in keyof Forms]: Form<Kind> }[keyof Forms];
export type Component = Form<"component">;
export type CoreModule = Form<"module">;

export function ofKind<Kind extends keyof Forms>({ definitions }: Component, kind: Kind): Form<Kind>[] {
  return definitions.filter((each) => each.kind === kind) as unknown as Form<Kind>[];
}

/** The component and all that it defines, at any depth, outermost first. */
export const componentsIn = (component: Component): Component[] => [
  component,
  ...ofKind(component, "component").flatMap(componentsIn),
];

/** Past outer aliases and exports, which only give a definition another index. */
export function original(definition: Definition): Definition {
  while (definition.kind === "outer" || definition.kind === "export") definition = definition.of;
  return definition;
}
