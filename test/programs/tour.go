// The program of tour.c, in Go.
package main

import "fmt"

//go:noinline
func fib(n int) int {
	if n < 2 {
		return n
	}
	return fib(n-1) + fib(n-2)
}

func twice(n int) int  { return 2 * n }
func square(n int) int { return n * n }

var steps = []func(int) int{twice, square, square}

func main() {
	sum := 0
	for i := 0; i < 30; i++ {
		sum += steps[i%3](i)
	}
	fmt.Printf("fib %d, sum %d\n", fib(10), sum)
}
