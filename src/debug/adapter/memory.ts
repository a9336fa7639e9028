// The main memory, for an editor's hex view.
import type { DebugProtocol } from "@vscode/debugprotocol";
import { memoryStorage } from "../values/storage.js";
import { hex } from "../values/value.js";
import { parseAddress, type Editor } from "./editor.js";
import type { Handlers } from "./messages.js";

const LONGEST_READ = 16 * 2 ** 20;

export const memoryHandlers = (editor: Editor): Handlers => ({
  readMemory({ memoryReference, offset, count }: DebugProtocol.ReadMemoryArguments) {
    const address = parseAddress(memoryReference, offset);
    if (address < 0) return { address: "0x0", unreadableBytes: Math.min(count, -address) };
    const wanted = Math.max(0, Math.min(count, LONGEST_READ));
    const bytes = Buffer.from(editor.session.machine.memory.subarray(address, address + wanted));
    return { address: hex(address), data: bytes.toString("base64"), unreadableBytes: wanted - bytes.length };
  },

  writeMemory({ memoryReference, offset = 0, data, allowPartial }: DebugProtocol.WriteMemoryArguments) {
    const { session } = editor;
    const [address, given] = [parseAddress(memoryReference, offset), Buffer.from(data, "base64")];
    session.requireRunning();
    const room = address < 0 ? 0 : Math.max(0, session.machine.memory.length - address);
    const bytes = allowPartial ? given.subarray(0, room) : given;
    if (bytes.length > 0) {
      session.edit(() => memoryStorage(session.machine, BigInt(address)).write!(0, bytes));
      editor.invalidateVariables();
    }
    return { bytesWritten: bytes.length, ...(allowPartial && { offset }) };
  },
});
