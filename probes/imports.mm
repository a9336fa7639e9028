// Prints each call of an import with its arguments and results, as strace does, and counts them.
//
// A line appears when the call returns. Calls through a table are not seen.
//
// Example: whamm run -p imports app.wasm

@optional_probes;

report var import_calls: map<str, u64>;

wasm:opcode:call|return_call:before / target_fn_type == "import" / {
    import_calls[target_fn_name]++;
    // These do not come back.
    if (target_fn_name == "proc_exit" || opname == "return_call") {
        printf("%s(%s) = ?\n", target_fn_name, args);
    }
}

wasm:opcode:call:after / target_fn_type == "import" / {
    printf("%s(%s)", target_fn_name, args);
}

// The bound selects the calls that have a result.
wasm:opcode:call<T>(res0: T):after / target_fn_type == "import" / {
    printf(" = %s", results);
}

wasm:opcode:call:after / target_fn_type == "import" / {
    printf("\n");
}
