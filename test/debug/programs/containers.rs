use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::{cell::RefCell, rc::Rc, sync::Arc};

#[derive(Debug)]
struct Point { x: i32, y: i64 }

struct Ring { id: u8, next: RefCell<Option<Rc<Ring>>> }

fn main() {
    let one: HashMap<&str, Point> = HashMap::from([("origin", Point { x: 0, y: -1 })]);
    let mut squares: HashMap<u8, u64> = (0..100).map(|n| (n, n as u64 * n as u64)).collect();
    squares.retain(|key, _| key % 10 == 3);
    let empty: HashMap<u8, u8> = HashMap::new();
    let letters: HashSet<char> = "hello".chars().collect();
    let sorted: BTreeMap<u32, String> = [(2, "two"), (1, "one")].map(|(n, text)| (n, text.to_string())).into();
    let mut deep: BTreeMap<u16, u64> = BTreeMap::new();
    for n in 0..190 { deep.insert(n * 7 % 190, n as u64); }
    let no_tree: BTreeMap<u8, u8> = BTreeMap::new();
    let primes: BTreeSet<i8> = BTreeSet::from([5, 2, 3]);
    let mut queue: VecDeque<i16> = VecDeque::with_capacity(4);
    queue.extend([2, 3]);
    queue.push_front(1);
    let rc = Rc::new(Point { x: 1, y: 2 });
    let again = Rc::clone(&rc);
    let weak = Rc::downgrade(&rc);
    let arc = Arc::new(vec![7u8, 8]);
    let text: Rc<str> = Rc::from("shared");
    let slice: Arc<[u64]> = Arc::from([1, 2, 3]);
    let boxed = Box::new(Point { x: 3, y: 4 });
    let ring = Rc::new(Ring { id: 1, next: RefCell::new(None) });
    *ring.next.borrow_mut() = Some(ring.clone());
    println!("{one:?}\n{squares:?}\n{letters:?}\n{deep:?}\n{sorted:?}\n{primes:?}\n{queue:?}");
    stop(); // STOP
}

#[inline(never)]
fn stop() {}
