//go:build unix

package learn

import (
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"

	"github.com/vernier/vernier/tui/learn/lessons"
)

func cpuTime() time.Duration {
	var usage syscall.Rusage
	syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// timeKeys reports the CPU time of a key and its frame, over the keys that change something: the mean, and that of the slowest key.
func timeKeys(b *testing.B, p testScreen) {
	p.Update(tea.ColorProfileMsg{Profile: colorprofile.ANSI256})
	began, times := p.box, map[string]time.Duration{}
	for b.Loop() {
		for key := range strings.FieldsSeq("left right l b n s o k") {
			p.box = began
			start, job := cpuTime(), p.job
			p.keys(key)
			p.View()
			if p.job != job {
				times[key] += cpuTime() - start
			}
		}
	}
	var all []float64
	sum := 0.0
	for _, took := range times {
		all = append(all, took.Seconds()*1000/float64(b.N))
		sum += all[len(all)-1]
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(sum/float64(len(all)), "mean-cpu-ms/key")
	b.ReportMetric(slices.Max(all), "most-cpu-ms/key")
}

// BenchmarkSandboxKey times each method one step before the end of the longest run.
func BenchmarkSandboxKey(b *testing.B) {
	for _, function := range []string{"x*sin(16*x)", "sin(9*x)*cos(7*y)+x", "hidden-2d"} {
		for _, spec := range newTestSandbox(b, function, "").box.Methods() {
			b.Run(function+"/"+spec.Name, func(b *testing.B) {
				p := newTestSandbox(b, function, spec.Name)
				p.keys(strings.Repeat("right ", 39))
				timeKeys(b, p)
			})
		}
	}
}

// BenchmarkSandboxKeyInALesson times the last run of each lesson, one step before its end.
func BenchmarkSandboxKeyInALesson(b *testing.B) {
	for _, lesson := range lessons.All() {
		b.Run(lesson.Name, func(b *testing.B) {
			p := newTestScreen(b, lesson.Name, 80, 24, false)
			p.Update(p.open(p.lesson, len(lesson.Chapters)-1)())
			p.keys("end left X")
			timeKeys(b, p)
		})
	}
}
