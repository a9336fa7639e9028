// Prints each instruction as it executes, with its operands.
//
// Parameters:
//   function   The functions to trace: a name, or a glob such as `*parse*|main` (all).
//
// Example: whamm run -p trace -D function=fib app.wasm

param function: str = "*";

wasm:opcode:*:before / func_name(fid).matches(function) / {
    printf("%s+%-5d %-28s [%s]\n", func_name(fid).printable(), pc, disassembly.printable(), args);
}
