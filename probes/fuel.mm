// Ends the program before it executes more than a given number of instructions.
//
// Each straight-line block is paid for before it starts. An operation on a range of a memory, table or array
// also costs its length. A host reads what is left with `get_fuel_left` and refills with `set_fuel_left`.
//
// Parameters:
//   fuel             The budget (1000000000).
//   page_price       What each page of a `memory.grow` costs (0).
//   free_structure   Whether `block`, `loop`, `end` and their kin, and `nop`, cost nothing (false).
//
// Example: whamm run -p fuel -D fuel=1000000 app.wasm

@optional_probes;

param fuel: u64 = 1_000_000_000;
param page_price: u32 = 0;
param free_structure: bool = false;

export report var fuel_left: u64 = fuel;

// Each function works on a copy, which stays in a register, and writes it through.
frame var left: u64;

wasm:run:start {
    if (resumes) {
        left = fuel_left;
    }
    var price = (free_structure ? instr_work : instr_count) as u64;
    if (left < price) {
        trap("out of fuel");
    }
    left -= price;
    fuel_left = left;
}

// A growth that cannot be paid for does not happen, and one that fails costs nothing. -1 pages always fail.
wasm:opcode:memory.grow:commit / page_price > 0 && arg0 != -1 && (fuel_left / page_price as u64) < unsigned(arg0) / {
    trap("out of fuel");
}

wasm:opcode:memory.grow:after / page_price > 0 && !failed / {
    fuel_left -= min(fuel_left, unsigned(arg0) * page_price as u64);
    left = fuel_left;
}

wasm:opcode:*.copy|*.fill|*.init*|table.grow|array.new|array.new_d*|array.new_elem:before {
    if (fuel_left < unsigned(arg0)) {
        trap("out of fuel");
    }
    fuel_left -= unsigned(arg0);
    left = fuel_left;
}
