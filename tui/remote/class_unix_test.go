//go:build unix

package remote

import (
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// answer presses a key on one screen, and returns how long it takes until each of some screens has been sent something.
func answer(s *screen, key string, watchers ...*screen) time.Duration {
	var before []int
	for _, w := range watchers {
		before = append(before, len(w.out.String()))
	}
	start := time.Now()
	s.press(key)
	for i, w := range watchers {
		for len(w.out.String()) == before[i] {
			time.Sleep(10 * time.Millisecond)
		}
	}
	return time.Since(start)
}

func usage() (cpu time.Duration, peakMB float64) {
	var u syscall.Rusage
	syscall.Getrusage(syscall.RUSAGE_SELF, &u)
	if peakMB = float64(u.Maxrss) / 1024; runtime.GOOS == "darwin" {
		peakMB /= 1024
	}
	return time.Duration(u.Utime.Nano() + u.Stime.Nano()), peakMB
}

// BenchmarkSixtyStudents has 60 OpenSSH clients follow a lecturer's sandbox. Then each takes a step of their own every
// second, beside one more who floods the server with keys in the costliest lesson. The clients share the server's cores.
func BenchmarkSixtyStudents(b *testing.B) {
	const right, steps = "\x1b[C", 10
	g, _ := holdClass(b, true)
	lecturer := g.open("day").displays("how to join")
	lecturer.press("9")
	var students []*screen
	for range 60 {
		students = append(students, g.start(g.withCode(g.server.Code(), "-tt")))
	}
	for _, s := range students {
		s.displays("lengthscale")
	}
	report := func(name string, times []time.Duration) {
		slices.Sort(times)
		b.ReportMetric(times[len(times)/2].Seconds()*1000, name+"-median-ms")
		b.ReportMetric(times[len(times)-1].Seconds()*1000, name+"-most-ms")
	}
	cpuOver := func(name string, work func()) {
		before, _ := usage()
		work()
		after, _ := usage()
		b.ReportMetric((after-before).Seconds()*1000/steps, name+"-cpu-ms/s")
	}
	everySecond := func(do func()) {
		for range steps {
			next := time.After(time.Second)
			do()
			<-next
		}
	}
	var times []time.Duration
	cpuOver("following", func() { everySecond(func() { times = append(times, answer(lecturer, right, students...)) }) })
	report("following", times)

	for _, s := range students {
		s.press("o")
	}
	greedy := g.open("user").displays("Following")
	greedy.press("o\x1b")
	greedy.displays("In this lesson").press("8\r")
	greedy.displays("step 1 of").press("eX" + strings.Repeat("lL", 10000))
	var mu sync.Mutex
	times = nil
	cpuOver("own", func() {
		var class sync.WaitGroup
		for i, s := range students {
			class.Go(func() {
				time.Sleep(time.Duration(i) * time.Second / 60)
				everySecond(func() {
					took := answer(s, right, s)
					mu.Lock()
					defer mu.Unlock()
					times = append(times, took)
				})
			})
		}
		class.Wait()
	})
	report("own", times)
	_, peak := usage()
	b.ReportMetric(peak, "peak-MB")
	b.ReportMetric(0, "ns/op")
}
