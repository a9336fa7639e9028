// Reads the file that the variable INPUT names, and writes the count of its words beside it.
use std::{env, fs, process};

#[inline(never)]
fn fib(n: usize) -> usize {
    if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
}

fn main() {
    let path = env::var("INPUT").unwrap_or_default();
    let Ok(text) = fs::read_to_string(&path) else {
        println!("cannot read it");
        process::exit(1);
    };
    let count = text.split_whitespace().count();
    fs::write(format!("{path}.count"), count.to_string()).unwrap();
    fs::create_dir_all(format!("{path}.d/inner")).unwrap();
    fs::remove_dir_all(format!("{path}.d")).unwrap();
    println!("{count} words, fib {}", fib(count));
}
