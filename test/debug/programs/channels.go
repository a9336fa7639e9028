package main

//go:noinline
func depth(n int) int {
	if n == 0 {
		return 0
	}
	return depth(n-1) + 1
}

//go:noinline
func split(whole int, by int8) (int32, bool, float64) {
	return int32(whole / int(by)), whole > 0, 0.5
}

//go:noinline
func relay(in chan int, out chan int, step int) int {
	got := <-in
	got += depth(5000) // grows the stack
	out <- got + step
	return got
}

func main() {
	first, second, third := make(chan int), make(chan int), make(chan int)
	go relay(second, third, 2)
	go func() { first <- 1; <-third }()
	got := relay(first, second, 1)
	part, _, _ := split(got, -3)
	println(part)
}
