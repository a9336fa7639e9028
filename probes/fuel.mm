// Ends the program before it executes more than a given number of instructions.
//
// Each straight-line run is paid for before it starts. An operation on a range of a memory, table or array
// also costs its length. A host reads what is left with `get_fuel_left` and refills with `set_fuel_left`.
//
// Parameters:
//   fuel   The budget (1000000000).
//
// Example: whamm run -p fuel -D fuel=1000000 app.wasm

@optional_probes;

param fuel: u64 = 1_000_000_000;

export report var fuel_left: u64 = fuel;

// Each function works on a copy, which stays in a register, and writes it through.
frame var left: u64;
frame var catches: bool;

wasm:func:entry { left = fuel_left; }
wasm:opcode:call|call_indirect|call_ref:after { left = fuel_left; }
wasm:opcode:try|try_table:entry { catches = true; }

wasm:run:start {
    // A caught exception passes over `after`.
    if (catches) {
        left = fuel_left;
    }
    if (left < instr_count as u64) {
        trap("out of fuel");
    }
    left -= instr_count as u64;
    fuel_left = left;
}

wasm:opcode:*.copy|*.fill|*.init*|table.grow|array.new|array.new_d*|array.new_elem:before {
    if (fuel_left < unsigned(arg0)) {
        trap("out of fuel");
    }
    fuel_left -= unsigned(arg0);
    left = fuel_left;
}
