// Prints what differs from run to run.
use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant, UNIX_EPOCH};

fn main() {
    let start = Instant::now();
    std::thread::sleep(Duration::from_millis(20));
    let (taken, date) = (start.elapsed(), UNIX_EPOCH.elapsed().unwrap());
    println!("{taken:?} {} {}", date.as_secs(), RandomState::new().hash_one(1));
}
