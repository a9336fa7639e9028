import { expect, test } from "vitest";
import { shortName } from "../../../src/report/html/page/short-names.js";

test.each([
  ["std::vector<int>::size() const", "std::vector<int>::size() const"],
  ["<alloc::vec::Vec<T, A> as core::ops::drop::Drop>::drop", "Vec::drop"],
  [
    "<&mut serde_json::de::Deserializer<R> as serde::de::Deserializer>::deserialize_any",
    "Deserializer::deserialize_any",
  ],
  ["core::fmt::num::imp::<impl core::fmt::Display for u32>::fmt", "u32::fmt"],
  ["core::ptr::drop_in_place::<alloc::boxed::Box<dyn Fn(u32) -> u32>>", "ptr::drop_in_place"],
  ["std::sys::backtrace::short_backtrace::{closure#0}", "backtrace::short_backtrace::{closure#0}"],
  [
    "void std::__2::vector<Item, std::__2::allocator<Item>>::push_back(Item const&) const &",
    "vector::push_back",
  ],
  ["core::array::iter::<impl IntoIterator for [T; N]>::into_iter", "[T; N]::into_iter"],
  ["std::__1::unique_ptr<int>::release[abi:nin220108]()", "unique_ptr::release"],
  ["unsigned int std::sort<int*, std::less<int>>(int*, int*)", "std::sort"],
  ["std::__2::basic_ostream<char, traits>::operator<<(unsigned long)", "basic_ostream::operator<<"],
  ["(anonymous namespace)::parse(char const*, unsigned long)", "(anonymous namespace)::parse"],
  ["operator new(unsigned long, std::align_val_t)", "operator new"],
  ["core::iter::traits::iterator::Iterator::fold #9", "Iterator::fold #9"],
  ["std::__2::vector<int>::helper(int) (basket.cpp)", "std::__2::vector<int>::helper(int) (basket.cpp)"],
  ["github.com/example/project/store.(*Basket).Add", "store.(*Basket).Add"],
  ["sqlite3_a_plain_name_of_c_that_is_rather_long", "sqlite3_a_plain_name_of_c_that_is_rather_long"],
])("%s", (name, short) => expect(shortName(name)).toBe(short));
