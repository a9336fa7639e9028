// Prints each instruction as it executes, with its operands.
//
// Parameters:
//   function   Trace only the functions whose name contains this text (all).
//
// Example: whamm run -p trace -D function=fib app.wasm

param function: str = "";

wasm:opcode:*:before / func_name(fid).contains(function) / {
    printf("%s+%-5d %-28s [%s]\n", func_name(fid), pc, disassembly, args);
}
