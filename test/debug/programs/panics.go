package main

import (
	"fmt"
	"os"
)

type node struct{ next *node }

//go:noinline
func fail(how string, items []int, list *node) {
	switch how {
	case "index":
		items[len(how)]++ // index
	case "nil":
		list.next.next = list // nil
	case "divide":
		items[0] /= items[1] // divide
	case "error":
		panic(fmt.Errorf("no %s", how)) // error
	case "deadlock":
		<-make(chan int) // deadlock
	default:
		panic("given up") // own
	}
}

func survive() {
	defer func() { recover() }()
	fail("own", nil, nil)
}

func main() {
	survive()
	defer fmt.Println("deferred")
	fail(os.Args[1], []int{1, 0}, &node{})
}
