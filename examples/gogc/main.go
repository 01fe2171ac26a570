// Command gogc is a program whose garbage collector is worth tuning.
package main

import "runtime"

type node struct{ left, right *node }

func grow(depth int) *node {
	if depth == 0 {
		return nil
	}
	return &node{grow(depth - 1), grow(depth - 1)}
}

// response escapes to the heap, as a server's buffers do.
var response []byte

// main is like a server: it keeps an index of 8 MiB, which every collection must trace, and makes
// a short-lived buffer for each request.
func main() {
	index := grow(19)
	for request := range 15_000 {
		response = make([]byte, 4096)
		response[0] = byte(request)
	}
	runtime.KeepAlive(index)
}
