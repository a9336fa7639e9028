// The main memory, for an editor's hex view.
import type { DebugProtocol } from "@vscode/debugprotocol";
import { memoryStorage } from "../values/storage.js";
import { hex } from "../values/value.js";
import { parseAddress, type Editor } from "./editor.js";
import type { Handlers } from "./messages.js";

const LONGEST_READ = 16 * 2 ** 20;

export const memoryHandlers = ({ session }: Editor): Handlers => ({
  readMemory({ memoryReference, offset, count }: DebugProtocol.ReadMemoryArguments) {
    const address = parseAddress(memoryReference, offset);
    if (address < 0) return { address: "0x0", unreadableBytes: Math.min(count, -address) };
    const wanted = Math.max(0, Math.min(count, LONGEST_READ));
    const bytes = Buffer.from(session.machine.memory.subarray(address, address + wanted));
    return { address: hex(address), data: bytes.toString("base64"), unreadableBytes: wanted - bytes.length };
  },

  writeMemory({ memoryReference, offset, data }: DebugProtocol.WriteMemoryArguments) {
    const [address, bytes] = [BigInt(parseAddress(memoryReference, offset)), Buffer.from(data, "base64")];
    session.requireRunning();
    session.edit(() => memoryStorage(session.machine, address).write!(0, bytes));
    return { bytesWritten: bytes.length };
  },
});
