package engine

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls work(0) … work(n−1) on all cores. The calls must not depend on each other, so that the
// result does not depend on their order. A panic is passed on to the caller.
func Each(n int, work func(i int)) {
	var (
		next    atomic.Int64
		failure atomic.Pointer[any]
		workers sync.WaitGroup
	)
	drain := func() {
		defer func() {
			if cause := recover(); cause != nil {
				failure.Store(&cause)
			}
		}()
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			work(i)
		}
	}
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		workers.Go(drain)
	}
	drain()
	workers.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}
