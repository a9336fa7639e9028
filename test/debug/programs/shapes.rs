use std::hint::black_box;

struct Point {
    x: i32,
    y: i32,
}

enum Shape {
    Circle(u32),
    Corner { at: Point },
    Nothing,
}

enum Colour {
    Red,
    Green,
}

struct List {
    value: u8,
    next: Option<Box<List>>,
}

static mut TOTAL: u64 = 12;

#[inline(never)]
fn look(items: &[i32], name: &str, maybe: Option<i32>) -> usize {
    let point = Point { x: 1, y: -2 };
    let none: Option<i32> = None;
    let link = Some(&point);
    let shapes = [Shape::Circle(2), Shape::Corner { at: Point { x: 5, y: 6 } }, Shape::Nothing];
    let colour = Colour::Green;
    let pair = (true, 'é');
    let owned = String::from("owned");
    let numbers = vec![10u16, 20, 30];
    let no_name: Option<String> = None;
    let outcome: Result<u64, &str> = Err("bad");
    let list = List { value: 1, next: Some(Box::new(List { value: 2, next: None })) };
    black_box((&none, &link, &shapes, &colour, &pair, &owned, &numbers, &no_name, &outcome, &list, Colour::Red));
    unsafe { TOTAL += name.len() as u64 }; // STOP
    items.len() + maybe.unwrap_or(0) as usize
}

#[no_mangle]
pub extern "C" fn go() -> usize {
    look(&[3, 1, 4], "rust", Some(7))
}
