// Lists the functions that never ran, with their bytes.
//
// Sum several runs with `whamm report`, to find what none of them used.
//
// Example: whamm exec -p unused -- node app.js

wasm:func:entry {
    report var ran: bool;
    // A sum of several runs keeps the greatest, so the size counts once.
    report var code_bytes: max<u32> = func_size;
    ran = true;
}
