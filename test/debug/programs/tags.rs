// Each tag is written in the fewest bytes that hold it.
#[repr(i16)]
enum Short { Low(u8) = -2, Byte(u8) = 254, Lowest(u8) = -32768 }
#[repr(i64)]
enum Long { Low(u8) = -40000, Word(u8) = 4294927296, High(u8) = 1 << 40 }
#[repr(u32)]
enum Unsigned { Byte(u8) = 200, Highest(u8) = u32::MAX }

fn main() {
    let shorts = [Short::Low(1), Short::Byte(2), Short::Lowest(3)];
    let longs = [Long::Low(4), Long::Word(5), Long::High(6)];
    let unsigned = [Unsigned::Byte(7), Unsigned::Highest(8)];
    let wide = [Some(9u128), None];
    let niche = [std::num::NonZeroU128::new(1 << 64), None];
    std::hint::black_box((&shorts, &longs, &unsigned, &wide, &niche)); // STOP
}
