import asc from "assemblyscript/asc";

/** Compiles AssemblyScript to a module that imports only what the source declares. */
export async function compileAssemblyScript(path, ...flags) {
  let wasm;
  const { error, stderr } = await asc.main([path, "--use", "abort=", "--outFile", "out.wasm", ...flags], {
    writeFile: (_, contents) => void (wasm = contents),
  });
  if (error) throw new Error(`${path} does not compile:\n${stderr}`);
  return wasm;
}
