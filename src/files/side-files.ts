// The files of `--single-memory`: output.wasm, output.whamm_memory_1.wasm, and so on.
import { extname } from "node:path";

export const isSideModule = (importName: string): boolean => /^whamm_memory_\d+$/.test(importName);

export function sidePath(mainPath: string, importName: string): string {
  const extension = extname(mainPath);
  return `${mainPath.slice(0, mainPath.length - extension.length)}.${importName}${extension}`;
}
