;; Counts the steps that take a number to 1, by halving it if it is even and else tripling it and adding 1.
(module
  (func $halve (param $n i64) (result i64)
    (i64.shr_u (local.get $n) (i64.const 1)))

  (func $triple (param $n i64) (result i64)
    (i64.add (i64.mul (local.get $n) (i64.const 3)) (i64.const 1)))

  (func $steps (export "steps") (param $start i32) (result i32)
    (local $n i64) (local $count i32)
    (local.set $n (i64.extend_i32_u (local.get $start)))
    (block $done
      (loop $next
        (br_if $done (i64.le_u (local.get $n) (i64.const 1)))
        (local.set $n
          (if (result i64) (i32.wrap_i64 (i64.and (local.get $n) (i64.const 1)))
            (then (call $triple (local.get $n)))
            (else (call $halve (local.get $n)))))
        (local.set $count (i32.add (local.get $count) (i32.const 1)))
        (br $next)))
    (local.get $count)))
