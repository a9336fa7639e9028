// Recurses until about as many bytes of stack are in use as the argument says.
use std::hint::black_box;

#[inline(never)]
fn recurse(bytes: i32) -> u8 {
    let frame = [1u8; 1000];
    black_box(&frame);
    if bytes > 0 { recurse(bytes - 1000) ^ black_box(&frame)[0] } else { 0 }
}

fn main() {
    black_box(recurse(std::env::args().nth(1).unwrap().parse().unwrap()));
}
