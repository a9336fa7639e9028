// whamm_core, the runtime that is merged into an instrumented module. It has no start function, and none of
// AssemblyScript's objects: the compiler lays out its memory.
export { allocateForever as alloc_forever, mem_alloc, mem_free, scratch } from "./heap";
export { putc, puts, print_hex, print_str, field_begin, field_end } from "./output";
export { flush, go_offline, go_online, is_online, take_output } from "./output";
export { puti8, puti16, puti32, puti64, putu8, putu16, putu32, putu64, putbool } from "./integers";
export { putf32, putf64, print_c_float, print_decimal, print_plain_float } from "./floats";
export { str_addr, str_contains, str_ends_with, str_intern, str_len, str_starts_with } from "./strings";
export {
  map_clear,
  map_delete,
  map_delete1,
  map_entry,
  map_entry1,
  map_find,
  map_find1,
  map_key,
} from "./maps";
export { paged_entry, paged_read } from "./paging";
export { map_sorted } from "./sorting";
export { function_name, print_stack, settle_stacks, stack_child } from "./stacks";
export { print_entries, print_map, print_map_as_csv } from "./value-text";
export { shadow_copy, shadow_fill, shadow_get, table_at } from "./tables";
export { bucket, now, random, seed_random } from "./numbers";
export { settle, settle_table } from "./deferred-counters";
export { add_row } from "./rows";
export { report, report_module, reset } from "./report";
export * from "./json";
export { capture_begin, capture_end, str_printable } from "./output";
export * from "./crossings";
export * from "./source-stacks";
export * from "./source-texts";
export * from "./source-values";
export * from "./folded-stacks";
