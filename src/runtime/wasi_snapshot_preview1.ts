// AssemblyScript names the module of an import after its file.
export declare function fd_write(fd: u32, vectors: u32, count: u32, written: u32): u32;
export declare function clock_time_get(clock: u32, precision: u64, time: u32): u32;
