;; Sums a matrix of 256 by 256 words twice: along its rows, and along its columns.
(module
  (memory (export "memory") 4)

  (func $by_rows (result i32) (local $step i32) (local $sum i32)
    (loop $next
      (local.set $sum (i32.add (local.get $sum) (i32.load (i32.shl (local.get $step) (i32.const 2)))))
      (br_if $next (i32.lt_u (local.tee $step (i32.add (local.get $step) (i32.const 1))) (i32.const 65536))))
    (local.get $sum))

  (func $by_columns (result i32) (local $step i32) (local $sum i32)
    (loop $next
      (local.set $sum (i32.add (local.get $sum)
        (i32.load (i32.add
          (i32.mul (i32.rem_u (local.get $step) (i32.const 256)) (i32.const 1024))
          (i32.mul (i32.div_u (local.get $step) (i32.const 256)) (i32.const 4))))))
      (br_if $next (i32.lt_u (local.tee $step (i32.add (local.get $step) (i32.const 1))) (i32.const 65536))))
    (local.get $sum))

  (func (export "_start")
    (if (i32.ne (call $by_rows) (call $by_columns)) (then (unreachable)))))
