// Prints each call when it returns, with its arguments and its result as in the source. It needs DWARF.
//
// Parameters:
//   function   The functions to follow: a name, its last parts, or a glob such as `parse*|main` (all).
//
// Example: whamm run -p args -D function=parse app.wasm

@optional_probes;

param function: str = "*";

frame var call: str;

source:func:{function}:entry / defined($$params) / {
    call = format("%s(%v)", short_name, $$params).printable();
}

source:func:{function}:exit / defined($$params) / {
    if (defined($return)) {
        printf("%s = %s\n", call, format("%v", $return).printable());
    } else {
        printf("%s\n", call);
    }
}
