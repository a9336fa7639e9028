package main

import (
	"fmt"

	"shop/pricing"
)

//go:noinline
func complain(total int) {
	fmt.Println("too much:", total)
}

func main() {
	total := 0
	for count := 1; count < 10; count++ {
		total += pricing.PriceOf(count%3, count)
	}
	for number := 1; number < 5000; number++ {
		total += pricing.Steps(number)
	}
	if total > 100000000 {
		complain(total)
		return
	}
	fmt.Println(total)
}
