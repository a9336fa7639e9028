// Counts the bytes read and written in each region of memory, and shows who grows it.
//
// Parameters:
//   region   The size of a region in bytes (65536). A row's key is the region's first address.
//
// Example: whamm run -p memory -D region=4096 app.wasm

@optional_probes;

param region: u64 = 65536;

report var bytes_read: map<u64, u64>;
report var bytes_written: map<u64, u64>;
report var pages_grown: map<str, u64>;

fn book(bytes: map<u64, u64>, start: u64, length: u64) {
    while (length > 0) {
        var part = min(length, region - start % region);
        bytes[start - start % region] += part;
        start += part;
        length -= part;
    }
}

// An access nearly always lies in one region, and then the compiler knows enough to need no lookup.
fn book_access(bytes: map<u64, u64>, start: u64, length: u64) {
    if (length <= region && start % region <= region - length) {
        bytes[start - start % region] += length;
    } else {
        book(bytes, start, length);
    }
}

// `after` never sees an access that traps.
wasm:opcode:*load*|*rmw*:after / memory == APP_MEMID / {
    book_access(bytes_read, effective_addr as u64, data_size);
}

wasm:opcode:*store*|*rmw*:after / memory == APP_MEMID / {
    book_access(bytes_written, effective_addr as u64, data_size);
}

wasm:opcode:memory.copy:after / imm1 == APP_MEMID / {
    book(bytes_read, unsigned(arg1), unsigned(arg0));
}

wasm:opcode:memory.copy|memory.fill:after / imm0 == APP_MEMID / {
    book(bytes_written, unsigned(arg2), unsigned(arg0));
}

wasm:opcode:memory.init:after / imm1 == APP_MEMID / {
    book(bytes_written, unsigned(arg2), unsigned(arg0));
}

wasm:opcode:memory.grow:after / imm0 == APP_MEMID && !failed / {
    pages_grown[func_name(fid)] += arg0 as u64;
}
