;; A WASI command that counts the primes below 100,000 by trial division, and prints their number.
(module
  (import "wasi_snapshot_preview1" "fd_write" (func $fd_write (param i32 i32 i32 i32) (result i32)))
  (memory (export "memory") 1)
  ;; The digits go in front of this text.
  (data (i32.const 32) " primes below 100000\n")

  (func $is_prime (export "is_prime") (param $n i32) (result i32)
    (local $divisor i32)
    (local.set $divisor (i32.const 2))
    (loop $next
      (if (i32.gt_u (local.get $divisor) (i32.div_u (local.get $n) (local.get $divisor)))
        (then (return (i32.ge_u (local.get $n) (i32.const 2)))))
      (if (i32.rem_u (local.get $n) (local.get $divisor))
        (then
          (local.set $divisor (i32.add (local.get $divisor) (i32.const 1)))
          (br $next))))
    (i32.const 0))

  (func $count_primes (export "count_primes") (param $limit i32) (result i32)
    (local $n i32) (local $count i32)
    (loop $next
      (local.set $count (i32.add (local.get $count) (call $is_prime (local.get $n))))
      (local.set $n (i32.add (local.get $n) (i32.const 1)))
      (br_if $next (i32.lt_u (local.get $n) (local.get $limit))))
    (local.get $count))

  (func $print (param $number i32)
    (local $start i32)
    (local.set $start (i32.const 32))
    (loop $digit
      (local.set $start (i32.sub (local.get $start) (i32.const 1)))
      (i32.store8 (local.get $start) (i32.add (i32.const 48) (i32.rem_u (local.get $number) (i32.const 10))))
      (br_if $digit (local.tee $number (i32.div_u (local.get $number) (i32.const 10)))))
    (i32.store (i32.const 0) (local.get $start))
    (i32.store (i32.const 4) (i32.sub (i32.const 53) (local.get $start)))
    (drop (call $fd_write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8))))

  (func $main (export "_start")
    (call $print (call $count_primes (i32.const 100000)))))
