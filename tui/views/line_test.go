package views

import (
	"testing"

	"github.com/vernier/vernier/tui/internal/tuitest"
)

func TestAHugeBandLeavesTheLimitReadable(t *testing.T) {
	s := tuitest.Sample(3, 1, 30)
	slice := &s.Slices[1]
	slice.Upper[0], slice.Lower[0], slice.Mean[0] = 1e9, -1e9, 1e6
	y := new(lineView).yAxis(s, slice)
	if limit, reading := y.At(0.5), y.At(0.1); limit > 1 || reading < 0 || limit-reading < 0.5 {
		t.Errorf("the axis %v squeezes the limit and the readings", y)
	}
}

func TestAnAxisStaysWhileItSuits(t *testing.T) {
	s := tuitest.Sample(3, 1, 30)
	lv, slice := new(lineView), &s.Slices[0]
	first := lv.yAxis(s, slice)
	slice.Marks[0].Value -= 3
	if lv.yAxis(s, slice) != first {
		t.Error("a small change moved the axis")
	}
	slice.Marks[0].Value = 900
	if lv.yAxis(s, slice).High < 900 {
		t.Error("a reading is off the axis")
	}
}
