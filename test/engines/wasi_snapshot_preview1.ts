// AssemblyScript imports a declaration from the module that its file is named for.
export declare function fd_write(descriptor: u32, list: usize, count: u32, written: usize): u32;
