// A comment that is a number says how often a breakpoint on its line is hit.
static mut TURNS: u32 = 0;

#[inline(never)]
fn turn() -> u32 {
    unsafe {
        TURNS = std::hint::black_box(TURNS + 1);
        TURNS
    }
}

fn main() {
    let mut last;
    loop {
        last = turn(); // 3
        if last == 3 { break; }
    }
    'outer: loop {
        loop {
            last = turn(); // 4
            if last == 7 { break 'outer; }
            if last == 5 { break; }
        }
    }
    while last < 9 {
        last = turn(); // 2
    }
}
