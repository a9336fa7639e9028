// Prints each instruction as it executes, with its operands.
//
// Parameters:
//   function   The functions to trace: a name, or a glob such as `*parse*|main` (all).
//
// Example: whamm run -p trace -D function=fib app.wasm

param function: str = "*";

fn begin_line(index: u32, position: u32, text: str) {
    printf("%s+%-5d %-28s [", func_name(index).printable(), position, text.printable());
}

wasm:opcode:*:before / func_name(fid).matches(function) / {
    begin_line(fid, pc, disassembly);
    printf("%s]\n", args);
}
