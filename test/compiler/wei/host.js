// A small engine for monitors: it reads their export names, binds them to a module's sites, and runs `main`.
// It knows opcodes, `func:entry` and `func:exit`, and operands that are numbers.
import { scanModule } from "../../../src/wasm/input.js";
import { funcTypeAt, readImport, readModule, typeOfFunction } from "../../../src/wasm/module.js";
import { Sections } from "../../../src/wasm/sections.js";
import { readExport } from "../../../src/wasm/entries.js";
import { load } from "../../harness.js";

const RULE = /^wasm:(opcode|func|block):([\w.*]+(?: null)?) (?:\/ (\$\w+\(.*?\)) \/ )?\((.*)\)$/;
const splitParams = (text) => text.match(/\$\w+\(.*?\)|\w+/g) ?? [];
const utf8 = (text) => new TextEncoder().encode(text);

export function rulesOf(monitor) {
  const module = readModule(monitor);
  return module.exports
    .filter(({ name }) => name.startsWith("wasm:") && name !== "wasm:exit")
    .map(({ name, index }) => {
      const [, group, event, filter, params] = RULE.exec(name);
      const types = typeOfFunction(module, index).params.map(({ kind }) => kind);
      return { name, group, event, filter, params: splitParams(params), types };
    });
}

function immediatesOf({ opcode, values, wide, memarg }) {
  if (memarg) return [memarg.align, memarg.memory, Number(memarg.offset), ...values];
  return opcode.name === "br_table" ? [values.length - 1, ...values] : wide === undefined ? values : [wide];
}

/** Where the engine passes over a mismatch, the type that the site has; elsewhere the one that is wanted. */
function typeAt({ code, instruction }, request, wanted) {
  const [, space, n] = /^(arg|local)(\d+)$/.exec(request);
  if (space === "local") return code.localType(Number(n))?.kind;
  const { opcode, values } = instruction;
  if (opcode.name === "call") return typeOfFunction(code.module, values[0]).params.at(-1 - n)?.kind;
  if (opcode.name !== "call_indirect") return wanted;
  return [...funcTypeAt(code.module, values[0]).params, { kind: "i32" }].at(-1 - n)?.kind;
}

function reflection(app, memory) {
  const copy = (bytes, address, size) => {
    new Uint8Array(memory().buffer).set(bytes.subarray(0, size), address);
    return bytes.length;
  };
  const entriesOf = (section, read) =>
    new Sections(app.bytes).entries(section, (reader) => {
      const start = reader.at;
      read(reader);
      return reader.bytes.subarray(start, reader.at);
    });
  const [imports, exports] = [entriesOf("import", readImport), entriesOf("export", readExport)];
  return {
    get_num_functions: () => app.functions.length,
    get_num_exports: () => exports.length,
    get_import_index: (_section, fid) => app.imports.indexOf(app.imported.function[fid]),
    read_import_def: (index, ...buffer) => copy(imports[index], ...buffer),
    read_export_def: (index, ...buffer) => copy(exports[index], ...buffer),
    read_function_name: (fid, ...buffer) => copy(utf8(app.names.functions.get(fid) ?? ""), ...buffer),
    read_module_name: (...buffer) => copy(utf8(app.names.module), ...buffer),
  };
}

class Host {
  out = "";
  attached = [];

  constructor(monitor, app, libraries) {
    const memory = () => this.exports.memory;
    const fd_write = (_descriptor, list, _count, written) => {
      const view = new DataView(memory().buffer);
      const [address, length] = [0, 4].map((offset) => view.getUint32(list + offset, true));
      this.out += new TextDecoder().decode(new Uint8Array(view.buffer, address, length));
      view.setUint32(written, length, true);
      return 0;
    };
    const imports = {
      wasi_snapshot_preview1: { fd_write },
      "whamm:dyninstr": { remove_probe: (id) => (this.attached[id].isRemoved = true) },
      "whamm:reflect": reflection(app, memory),
    };
    for (const [name, bytes] of Object.entries(libraries))
      imports[name] = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
    // Node runs a start function before it hands out the memory, so the host runs it afterwards.
    const sections = new Sections(monitor);
    const start = sections.reader("start").unsigned();
    sections.set("start", undefined);
    sections.append("export", (out) => out.name("start").byte(0).unsigned(start));
    this.exports = new WebAssembly.Instance(new WebAssembly.Module(sections.toBytes()), imports).exports;
    this.exports.start();
  }

  /** The arguments that a request stands for at a site, or `[undefined]` if the site lacks it. */
  evaluate(request, site, buffer) {
    const { code, index, instruction, pc } = site;
    const [, callee, params] = /^(\$\w+)\((.*)\)$/.exec(request) ?? [];
    if (callee) {
      const fresh = { next: this.exports["whamm_buffer:start"].value };
      const args = splitParams(params).flatMap((each) => this.evaluate(each, site, fresh));
      return [args.includes(undefined) ? undefined : this.exports[callee](...args)];
    }
    if (request === "fname" || request === "opname") {
      const names = code.module.names.functions;
      const text = utf8(request === "fname" ? (names.get(code.fid) ?? "") : instruction.opcode.mnemonic);
      new Uint8Array(this.exports.whamm_buffer.buffer).set(text, buffer.next);
      return [(buffer.next += text.length) - text.length, text.length];
    }
    if (request.startsWith("imm")) return [immediatesOf(instruction)[request.slice(3)]];
    const values = {
      fid: code.fid,
      pc,
      at_func_end: Number(index === code.length - 1),
      offset: instruction?.memarg?.offset,
      num_targets: instruction?.values.length - 1,
      probe_id: this.attached.length,
    };
    if (values[request] === undefined) throw new Error(`the interface has no \`${request}\` here`);
    return [values[request]];
  }

  attach({ name, filter, params, types }, site) {
    if (filter && !this.evaluate(filter, site)[0]) return;
    const isLive = (request) => /^(arg|local)\d/.test(request);
    const live = params.map((request, at) => [request, types[at]]).filter(([request]) => isLive(request));
    if (live.some(([request, type]) => typeAt(site, request, type) !== type)) return;
    const isMissing = (request) => /^imm/.test(request) && this.evaluate(request, site)[0] === undefined;
    if (params.some(isMissing)) return;
    const bound = params.map((request) => (isLive(request) ? null : this.evaluate(request, site)[0]));
    if (bound.includes(undefined)) return;
    const probe = { site, live, isRemoved: false };
    probe.fire = (...values) => {
      if (!probe.isRemoved) this.exports[name](...bound.map((value) => value ?? values.shift()));
    };
    this.attached.push(probe);
  }

  bind(rules, code) {
    for (const rule of rules.filter(({ group, event }) => group === "func" && event === "entry"))
      this.attach(rule, { code, pc: 0 });
    for (let index = 0; index < code.length; index++) {
      const site = { code, index, pc: code.pcs[index], instruction: code.instruction(index) };
      const { name } = site.instruction.opcode;
      const exits = name === "return" || index === code.length - 1;
      for (const rule of rules) {
        const { group, event } = rule;
        if (
          group === "opcode" ? event === "*" || event === name : group === "func" && event === "exit" && exits
        )
          this.attach(rule, site);
      }
    }
  }
}

/** The rewriter stands in for the engine's interpreter: it calls the host wherever a probe is attached. */
function tracer(attached) {
  const parts = attached.map(({ site: { code, index, pc, instruction }, live }, id) => {
    const name = instruction?.opcode.name;
    const mode = name === "loop" ? "entry" : name === "end" && index < code.length - 1 ? "after" : "before";
    const typed = live.map(([request, type]) => `${request}: ${type}`).join(", ");
    const event = name ? `opcode:${name}:${mode}` : "func:entry";
    const call = `engine.fire${id}(${live.map(([request]) => request).join(", ")})`;
    return [
      `fn fire${id}(${typed});`,
      `wasm${typed && `(${typed})`}:${event} / fid == ${code.fid} && pc == ${pc} / { ${call}; }`,
    ];
  });
  return `use engine { ${parts.map(([signature]) => signature).join(" ")} }
    wasm:func:entry { }
    ${parts.map(([, probe]) => probe).join("\n")}`;
}

/** What the monitor prints. The application's imports do nothing. */
export async function runOnHost(monitor, app, libraries = {}) {
  const { module, functions } = scanModule(app, "the application");
  const host = new Host(monitor, module, libraries);
  const rules = rulesOf(monitor);
  for (const code of functions) host.bind(rules, code);
  const imports = { engine: Object.fromEntries(host.attached.map(({ fire }, id) => [`fire${id}`, fire])) };
  for (const each of module.imports) (imports[each.module] ??= {})[each.name] = () => 0;
  const { exports } = await load(tracer(host.attached), app, { imports, optimize: false });
  exports.main();
  host.exports["wasm:exit"]();
  return host.out;
}
