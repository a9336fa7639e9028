// Prints each call of an import with its arguments and results, as strace does, and counts them.
//
// A line appears when the call has ended.
//
// Example: whamm run -p imports app.wasm

@optional_probes;

report var import_calls: map<str, u64>;

wasm:import:entry {
    import_calls[name]++;
    // This one does not come back.
    if (name == "proc_exit" || import_module.starts_with("wasi:cli/exit@")) {
        printf("%s(%s) = ?\n", name, params);
    }
}

wasm:import:exit {
    printf("%s(%s)", name.printable(), params);
}

// The bound selects the imports that have a result.
wasm:import:exit<T>(result0: T) {
    printf(" = %s", results);
}

wasm:import:exit {
    printf("\n");
}

wasm:import:fail {
    printf("%s(...) failed\n", name.printable());
}
