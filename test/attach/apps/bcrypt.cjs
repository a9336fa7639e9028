// Rust with threads: the module and its shared memory are posted to workers, which do the hashing.
const { hash, hashSync } = require("@node-rs/bcrypt-wasm32-wasi");

const salt = Buffer.alloc(16, 7);
const hashing = process.argv.includes("--one-thread") ? hashSync : hash;
Promise.all(["one", "two", "three"].map((word) => hashing(word, 6, salt))).then(console.log);
