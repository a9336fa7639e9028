// Generics, traits, enums, slices and strings, passed and returned by value.
use std::{cell::RefCell, hint::black_box, rc::Rc};

#[derive(Clone, Copy)]
struct Point {
    x: i32,
    y: i32,
}

enum Shape {
    Circle(u32),
    Corner { at: Point },
    Nothing,
}

struct Order {
    name: String,
    amounts: Vec<u16>,
    next: Option<Box<Order>>,
}

trait Weigh {
    fn weigh(&self) -> usize;
}

impl Weigh for Order {
    #[inline(never)]
    fn weigh(&self) -> usize {
        self.name.len() + self.amounts.len() + self.next.is_some() as usize
    }
}

static mut TOTAL: u64 = 12;

#[inline(never)]
fn moved(from: Point, by: i32) -> Point {
    Point { x: from.x + by, y: from.y - by }
}

#[inline(never)]
fn larger<T: PartialOrd>(left: T, right: T) -> T {
    if left > right { left } else { right }
}

#[inline(never)]
fn parse(text: &str) -> Result<u32, String> {
    text.parse().map_err(|_| format!("bad {text}"))
}

#[inline(never)]
fn first(items: &[i32]) -> Option<i32> {
    items.first().copied()
}

#[inline(never)]
fn rest(text: &str) -> &str {
    &text[1..]
}

#[inline(never)]
fn small(left: u8, right: u8) -> (u8, u8) {
    (right, left)
}

#[inline(never)]
fn area(shape: Shape) -> u32 {
    match shape {
        Shape::Circle(radius) => 3 * radius * radius,
        Shape::Corner { at } => (at.x * at.y) as u32,
        Shape::Nothing => 0,
    }
}

#[inline(never)]
fn consume(name: String) -> usize {
    black_box(&name).len()
}

#[inline(never)]
fn shared(point: &Rc<Point>, label: Rc<str>, count: &Rc<RefCell<u8>>) -> usize {
    black_box((point, count, &label)).2.len()
}

fn main() {
    let point = moved(black_box(Point { x: 1, y: 2 }), black_box(10));
    let inner = Order { name: "é\n".into(), amounts: vec![], next: None };
    let order = Order { name: "tea".into(), amounts: vec![3, 1, 4], next: Some(Box::new(inner)) };
    println!("{} {} {}", point.x, point.y, black_box(&order).weigh());
    println!("{} {}", larger(black_box(1u8), black_box(7)), larger(black_box(2.5), black_box(1.0)));
    println!("{:?} {:?}", parse(black_box("42")), parse(black_box("x")));
    println!("{:?} {:?}", first(black_box(&[3, 1, 4])), first(black_box(&[])));
    println!("{} {:?}", rest(black_box("rust")), small(black_box(1), black_box(2)));
    for shape in [Shape::Circle(2), Shape::Corner { at: Point { x: 5, y: 6 } }, Shape::Nothing] {
        unsafe { TOTAL += area(black_box(shape)) as u64 };
    }
    shared(&Rc::new(point), "shared".into(), &Rc::new(RefCell::new(4)));
    println!("{} {}", consume("a string that is given away".into()), unsafe { TOTAL });
}
