import { expect, test } from "vitest";
import { takeOutput } from "../../src/host/index.js";
import { PAD_LEFT_ALIGNED, PAD_WITH_ZEROS, ROW_CONSTANT } from "../../src/state/abi.js";
import { startCore } from "./core.js";

const [AGAIN, BROKEN_PIPE] = [6, 64];

function printer(write, build) {
  const started = startCore(build, { write });
  return {
    ...started,
    print: (text) => started.core.print_str(started.intern(text)),
    written: () => started.writes.map(String),
  };
}

test("output waits while offline, and goes out by lines while online", () => {
  const { core, print, written, instance } = printer();
  print("early\n");
  core.flush();
  expect([written(), core.is_online()]).toEqual([[], 0]);
  core.go_online();
  print("a");
  core.puti32(1);
  expect([written(), core.is_online()]).toEqual([["early\n"], 1]);
  core.putc(10);
  print("rest");
  core.go_offline();
  print("late\n");
  expect(written()).toEqual(["early\n", "a1\n", "rest"]);
  expect([takeOutput(instance), takeOutput(instance)]).toEqual(["late\n", ""]);
});

test("short writes and a full pipe lose nothing", () => {
  let calls = 0;
  const { core, print, written } = printer((length) =>
    ++calls % 50 ? { errno: AGAIN } : { accepted: Math.min(length, 2) },
  );
  core.go_online();
  print("hello\n");
  expect(written()).toEqual(["he", "ll", "o\n"]);
});

test.each([{ errno: BROKEN_PIPE }, { accepted: 0 }])(
  "a write that gives %o is dropped, and later ones are tried",
  (failure) => {
    const replies = [failure];
    const { core, print, written } = printer(() => replies.pop());
    core.go_online();
    print("lost\n");
    print("kept\n");
    expect(written().join("")).toBe("kept\n");
  },
);

test("output that nobody takes is cut, and says so", () => {
  const { core, printed, print } = printer();
  const megabyte = core.mem_alloc(2 ** 20);
  const text = printed(() => Array.from({ length: 70 }, () => core.puts(megabyte, 2 ** 20)));
  expect(text.slice(64 * 2 ** 20)).toBe("\n[whamm: output was cut here, because 64 MB of it were waiting]\n");
  expect(printed(() => print("more"))).toBe("more");
});

test("a string can still be built once the output is cut", () => {
  const { core, text, intern, print } = printer();
  const megabyte = core.mem_alloc(2 ** 20);
  for (let count = 0; count < 64; count++) core.puts(megabyte, 2 ** 20);
  const build = () => {
    const start = core.capture_begin();
    print("key");
    return core.capture_end(start);
  };
  expect(text(build())).toBe("key");
  print("too much");
  expect(build()).toBe(intern("key"));
});

test("bytes that only resemble a control character stay as they are", () => {
  const { core, bytes, intern } = printer();
  const latin1 = intern(Buffer.from("âAf", "latin1"));
  expect(core.str_printable(latin1)).toBe(latin1);
  const escaped = core.str_printable(intern("a\u2066\x85é\x1b"));
  expect(bytes(core.str_addr(escaped), core.str_len(escaped)).toString()).toBe("a\\u{2066}\\u{85}é\\u{1b}");
});

test("a report goes out in blocks", () => {
  const { core, written } = printer(undefined, (stateImage) => {
    const column = stateImage.column({ name: "x", type: "u8", kind: ROW_CONSTANT });
    for (let row = 0; row < 2000; row++) stateImage.scriptRow(column, 0);
  });
  core.go_online();
  core.report();
  expect(written()).toHaveLength(2);
  expect(written()[1]).toMatch(/\n1999, global_id, x, u8, i32, script0, , , , , 0\n$/);
});

test.each([
  ["é", 0, "   é"],
  ["ab", PAD_LEFT_ALIGNED | PAD_WITH_ZEROS, "ab  "],
  ["-5", PAD_WITH_ZEROS, "-005"],
  ["ff", PAD_WITH_ZEROS, "00ff"],
  ["inf", PAD_WITH_ZEROS, " inf"],
  ["", PAD_WITH_ZEROS, "    "],
  ["a\n", 0, "  a\n"],
  ["longer", 0, "longer"],
])("the field %j with flags %i is %j", (text, flags, padded) => {
  const { core, print, written } = printer();
  core.go_online();
  print(">");
  core.field_begin();
  print(text);
  core.field_end(4, flags);
  core.flush();
  expect(written().join("")).toBe(`>${padded}`);
});
