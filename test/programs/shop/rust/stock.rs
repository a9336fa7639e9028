#[inline(always)]
fn next(number: u64) -> u64 {
    if number % 2 == 0 {
        number / 2
    } else {
        3 * number + 1
    }
}

pub fn steps(mut number: u64) -> u64 {
    let mut count = 0;
    while number != 1 {
        number = next(number);
        count += 1;
    }
    count
}

#[inline(never)]
pub fn complain(total: u64) {
    eprintln!("too much: {total}");
}
