import { fail } from "../diagnostics/diagnostic.js";
import { link, type Library } from "./libraries.js";
import { forwardOutput } from "./output.js";
import { watchImports, type Watch } from "./watch.js";

export type ModuleSource = BufferSource | Uint8Array | WebAssembly.Module;

/** Gives the side module with this name, such as `whamm_memory_1`. */
type SideLoader = (name: string) => ModuleSource | Promise<ModuleSource>;

export interface InstantiateOptions {
  /** What the application itself imports. */
  readonly imports?: WebAssembly.Imports;
  /** By the name that the script uses. */
  readonly libraries?: Readonly<Record<string, Library>>;
  /** For the output of `--single-memory`. */
  readonly sides?: SideLoader;
  /** Gets what the probes print, whenever an export returns. */
  readonly print?: (text: string) => void;
}

export interface Instantiated extends Pick<Watch, "guard"> {
  /** Call the application through these. */
  readonly exports: WebAssembly.Exports;
  readonly instance: WebAssembly.Instance;
  readonly module: WebAssembly.Module;
}

const SIDE_NAME = /^whamm_memory_\d+$/;

async function compile(source: ModuleSource): Promise<WebAssembly.Module> {
  return source instanceof WebAssembly.Module ? source : WebAssembly.compile(source as BufferSource);
}

/** The imports that the output of `--single-memory` needs. They hold the probes' state, so they serve one instance. */
export async function instantiateSides(
  module: WebAssembly.Module,
  load?: SideLoader,
): Promise<WebAssembly.Imports> {
  const imported = new Set(WebAssembly.Module.imports(module).map((each) => each.module));
  const sides = [...imported]
    .filter((name) => SIDE_NAME.test(name))
    .map(async (name) => {
      const source =
        (await load?.(name)) ??
        fail(
          `the side module \`${name}\` is missing`,
          "`--single-memory` wrote it beside the module; give it through `sides`",
        );
      return [name, (await WebAssembly.instantiate(await compile(source))).exports] as const;
    });
  return Object.fromEntries(await Promise.all(sides));
}

/** Instantiates an instrumented module with everything that its probes need. */
export async function instantiate(
  source: ModuleSource,
  options: InstantiateOptions = {},
): Promise<Instantiated> {
  const module = await compile(source);
  const libraries = link(options.libraries ?? {});
  const added = { ...libraries.imports, ...(await instantiateSides(module, options.sides)) };
  const imports: WebAssembly.Imports = Object.create(null);
  // Glue may serve its imports from a proxy, so they are looked up by name and not copied.
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    const value = (
      Object.hasOwn(added, from) && Object.hasOwn(added[from], name) ? added : options.imports
    )?.[from];
    if (!value || (value[name] === undefined && !(name in value)))
      fail(
        `nothing provides the import \`${from}.${name}\``,
        "give it in `libraries` if the script declares it, else in `imports`",
      );
    (imports[from] ??= Object.create(null))[name] = value[name];
  }
  const { imports: watched, connect, guard } = watchImports(module, imports);
  const instance = await WebAssembly.instantiate(module, watched);
  connect(instance);
  libraries.connect(instance);
  const { exports } = options.print ? forwardOutput(instance, options.print) : instance;
  return { exports, instance, module, guard };
}
