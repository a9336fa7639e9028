import { expect, test } from "vitest";
import { shortNamesOf } from "../../src/symbols/short-names.js";

test.each([
  ["int* std::to_address[abi:v22]<int>(int*)", ["std::to_address<int>", "to_address"], ["int"]],
  ["a::Box<b::Item>::plus(b::Item const&) const", ["a::Box::plus", "Box<b::Item>::plus", "plus"], ["Item"]],
  ["bool a::operator<<<int>(int)", ["operator<<"], ["operator<"]],
  ["(anonymous namespace)::f(int)", ["f"], [""]],
  ["main::$_0::operator()(int) const", ["operator()"], ["main"]],
  ["<a::Order<T> as b::Weigh>::weigh", ["a::Order::weigh", "weigh"], ["Weigh"]],
  ["a::larger::<u8>", ["a::larger", "larger"], ["u8"]],
  ["main.(*Stock).Take", ["Stock.Take", "Take"], ["main"]],
  ["list.Aligned(u8,null).append__anon_12", ["Aligned.append", "append"], ["list.Aligned"]],
])("%s", (name, included, excluded) => {
  const names = shortNamesOf(name);
  expect(names).toEqual(expect.arrayContaining([name, ...included]));
  expect(names.filter((each) => excluded.includes(each))).toEqual([]);
});
