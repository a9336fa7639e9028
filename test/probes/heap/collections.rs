// Sound without an argument.
use std::collections::{BTreeMap, HashMap};
use std::hint::black_box;

#[repr(align(64))]
struct Wide([u8; 100]);

fn main() {
    let mut groups: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    let mut owners = HashMap::new();
    for at in 0..30_000 {
        groups.entry(format!("key {}", at * 7919 % 1000)).or_default().push(at);
        owners.insert(at % 777, Box::new(Wide([at as u8; 100])));
        if at % 97 == 0 {
            groups.pop_first();
        }
    }
    let mut numbers = vec![1i32; 3];
    let hidden = black_box(numbers.as_mut_ptr());
    match std::env::args().nth(1).as_deref() {
        Some("read-after-growth") => unsafe {
            black_box(&mut numbers).resize(100, 0);
            hidden.read_volatile();
        },
        Some("write-past") => unsafe { hidden.add(3).write_volatile(1) },
        Some("double-free") => unsafe { drop(Vec::from_raw_parts(hidden, 3, 3)) },
        _ => {}
    }
    println!("{} {} {}", groups.len(), owners[&5].0[99], numbers.len());
}
