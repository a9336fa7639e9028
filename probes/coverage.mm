// Shows which instructions ran, for each function or source line.
//
// For counts in place of yes and no, use `hotness`.
//
// Example: whamm run -p coverage app.wasm --format lcov --report coverage.info

// Compilers put these three where control never comes, so they would hide full coverage.
wasm:opcode:*:before / opname != "end" && opname != "else" && opname != "unreachable" / {
    report var covered: bool;
    covered = true;
}
