// Counts the instructions that the program executes.
//
// `else` and `end` count when control falls through to them.
//
// Example: whamm run -p icount app.wasm

report var instructions: u64;

wasm:opcode:*:before {
    instructions++;
}
