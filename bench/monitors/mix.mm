// How many instructions of each kind run.
report var arithmetic: u64;
report var comparisons: u64;
report var constants: u64;
report var control: u64;
report var conversions: u64;
report var globals: u64;
report var loads: u64;
report var locals: u64;
report var stores: u64;

wasm:opcode:*:before / category_name == "arith" / { arithmetic++; }
wasm:opcode:*:before / category_name == "compare" / { comparisons++; }
wasm:opcode:*:before / category_name == "const" / { constants++; }
wasm:opcode:*:before / category_name == "control" / { control++; }
wasm:opcode:*:before / category_name == "convert" / { conversions++; }
wasm:opcode:*:before / category_name == "global" / { globals++; }
wasm:opcode:*:before / category_name == "load" / { loads++; }
wasm:opcode:*:before / category_name == "local" / { locals++; }
wasm:opcode:*:before / category_name == "store" / { stores++; }
