mod stock;

fn main() {
    let most = 2000 * std::env::args().count() as u64;
    let total: u64 = (1..most).map(|number| stock::steps(number)).sum();
    if total > 100_000_000 {
        stock::complain(total);
    }
    println!("{total}");
}
