import { expect, test } from "vitest";
import { parseLargeReport } from "../../src/report/large-json.js";
import { EVERY_TYPE, render, variable } from "./samples.js";

test.each(["utf8", "utf16le"])(
  "a report in %s is read in pieces, wherever they are cut",
  async (encoding) => {
    const rows = [variable("text", "str", "\u{1f600}é".repeat(400_000)), ...EVERY_TYPE];
    const bytes = Buffer.from(`\ufeff${render(rows, "json")}`, encoding);
    expect((await parseLargeReport(bytes, "a.json")).rows).toEqual(rows);
    await expect(parseLargeReport(bytes.subarray(0, -10), "a.json")).rejects.toThrow("a.json is not JSON");
  },
);

test("a report past the limit is refused unread", async () => {
  await expect(parseLargeReport({ length: 1e12 }, "a.json")).rejects.toThrow(
    /a.json has more than [\d,]+ MB/,
  );
});
