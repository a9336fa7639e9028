// Makes one call of the C library for each line of its input, and prints the outcome. Fields are separated by `|`.
// The second field is a slot that holds a descriptor; slot 0 is the granted folder.
use std::ffi::{c_char, CStr, CString};

type Path = *const c_char;
extern "C" {
    fn openat(folder: i32, path: Path, flags: i32, ...) -> i32;
    fn close(file: i32) -> i32;
    fn read(file: i32, bytes: *mut u8, length: usize) -> isize;
    fn write(file: i32, bytes: *const u8, length: usize) -> isize;
    fn lseek(file: i32, offset: i64, whence: i32) -> i64;
    fn ftruncate(file: i32, size: i64) -> i32;
    fn fstat(file: i32, status: *mut [u64; 18]) -> i32;
    fn fstatat(folder: i32, path: Path, status: *mut [u64; 18], flags: i32) -> i32;
    fn utimensat(folder: i32, path: Path, times: *const [i64; 4], flags: i32) -> i32;
    fn mkdirat(folder: i32, path: Path, mode: u32) -> i32;
    fn unlinkat(folder: i32, path: Path, flags: i32) -> i32;
    fn symlinkat(target: Path, folder: i32, path: Path) -> i32;
    fn readlinkat(folder: i32, path: Path, bytes: *mut u8, length: usize) -> isize;
    fn linkat(folder: i32, path: Path, to: i32, name: Path, flags: i32) -> i32;
    fn renameat(folder: i32, path: Path, to: i32, name: Path) -> i32;
    fn fdopendir(folder: i32) -> *mut u8;
    fn readdir(listing: *mut u8) -> *const u8;
    fn closedir(listing: *mut u8) -> i32;
}

const GRANTED_FOLDER: i32 = 3;
const READ_ONLY: i32 = 0x0400_0000;
const NO_FOLLOW: i32 = 1;
const REMOVE_FOLDER: i32 = 4;
const TIME: [i64; 4] = [1_000_000_000, 0, 1_000_000_000, 123_456_000];

fn open_flags(letters: &str) -> i32 {
    let flags = [READ_ONLY, 0x1000_0000, 1, 1 << 12, 2 << 12, 4 << 12, 8 << 12, 0x0100_0000];
    letters.chars().map(|letter| flags["rwacdxtn".find(letter).unwrap()]).sum()
}

fn describe(status: &[u64; 18]) -> String {
    let (kind, is_set) = (status[3] >> 12 & 15, status[11] == TIME[2] as u64);
    let time = if is_set { status[12] as u32 } else { 0 };
    format!("type {kind}, {} links, size {}, time {time}", status[2], if kind == 4 { 0 } else { status[6] })
}

unsafe fn list(folder: i32) -> String {
    let (listing, mut names) = (fdopendir(folder), vec![]);
    if listing.is_null() {
        return "unreadable".into();
    }
    while let Some(entry) = readdir(listing).as_ref().map(|entry| entry as *const u8) {
        names.push(format!("{:?} {}", CStr::from_ptr(entry.add(9).cast()), *entry.add(8)));
    }
    closedir(listing);
    names.sort();
    names.join(" ")
}

unsafe fn perform(line: &str, slots: &mut [i32]) -> Result<String, i32> {
    let [call, slot, first, other, second] = line.split('|').collect::<Vec<_>>()[..] else { panic!("{line}") };
    let (file, other) = (slots[slot.parse::<usize>().unwrap()], other.parse::<usize>().unwrap());
    let texts = [first, second].map(|text| CString::new(text).unwrap());
    let (path, name, no_follow) = (texts[0].as_ptr(), texts[1].as_ptr(), NO_FOLLOW * call.starts_with('l') as i32);
    let (mut bytes, mut status) = ([0u8; 6], [0u64; 18]);
    let result = match call {
        "open" => openat(file, path, open_flags(second), 0o644) as i64,
        "list" => openat(file, path, open_flags("rd")) as i64,
        "read" => read(file, bytes.as_mut_ptr(), bytes.len()) as i64,
        "write" => write(file, first.as_ptr(), first.len()) as i64,
        "seek" => lseek(file, first.len() as i64 - 3, other as i32 % 3),
        "truncate" => ftruncate(file, first.len() as i64) as i64,
        "fstat" => fstat(file, &mut status) as i64,
        "stat" | "lstat" => fstatat(file, path, &mut status, no_follow) as i64,
        "times" | "ltimes" => utimensat(file, path, &TIME, no_follow) as i64,
        "mkdir" => mkdirat(file, path, 0o755) as i64,
        "rmdir" => unlinkat(file, path, REMOVE_FOLDER) as i64,
        "unlink" => unlinkat(file, path, 0) as i64,
        "symlink" => symlinkat(name, file, path) as i64,
        "readlink" => readlinkat(file, path, bytes.as_mut_ptr(), bytes.len()) as i64,
        "link" => linkat(file, path, slots[other], name, 0) as i64,
        "rename" => renameat(file, path, slots[other], name) as i64,
        _ => panic!("{line}"),
    };
    if result < 0 {
        return Err(std::io::Error::last_os_error().raw_os_error().unwrap());
    }
    Ok(match call {
        "open" => close(std::mem::replace(&mut slots[other], result as i32)).to_string(),
        "list" => list(result as i32),
        "read" | "readlink" => format!("{:?}", &bytes[..result as usize]),
        "fstat" | "stat" | "lstat" => describe(&status),
        _ => result.to_string(),
    })
}

fn main() {
    let root = || std::os::fd::IntoRawFd::into_raw_fd(std::fs::File::open(".").unwrap());
    let (first, second, third) = (root(), root(), root());
    let mut slots = [GRANTED_FOLDER, first, second, third];
    for line in std::io::stdin().lines().map(Result::unwrap) {
        println!("{line} -> {:?}", unsafe { perform(&line, &mut slots) });
    }
}
