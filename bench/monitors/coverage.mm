// Which instructions run.
wasm:opcode:*:before {
    report var ran: bool;
    ran = true;
}
