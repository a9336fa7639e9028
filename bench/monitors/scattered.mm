// As accesses.mm, but with keys that lie too far apart for pages.
report var accesses: map<u64, u32>;

wasm:opcode:*load*|*store*:before { accesses[effective_addr as u64 * 0x9e3779b97f4a7c15]++; }
