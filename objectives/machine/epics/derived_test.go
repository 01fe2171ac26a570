package epics

import (
	"math"
	"testing"
	"time"
)

// The gain never changes, so the watch has no update of it to go by.
func TestFormulasOfChannelsAreWatchedLikeChannels(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+`record(ao, gain) { field(VAL, 4) field(PINI, YES) }`, knobs+`
derived: {net: "y - 10*a", dose: "loss * gain", current: "beam * gain"}
objectives: {net: maximize}
constraints: {dose: [less_than, 2]}
ready: {current: [greater_than, 1]}
evaluator: {epics: {on_change: [gain], settle: 0}}`)
	if got := r.sound(3, 2).Readings; math.Abs(got["net"]-2) > 0.011 || math.Abs(got["dose"]-0.8) > 0.011 {
		t.Errorf("read %v", got)
	}
	r.Put("beam", "Off")
	says(t, r.measure(4, 2).Wait, "current read 0")
	if r.Get("a") != "3" {
		t.Errorf("without beam, a went to %s", r.Get("a"))
	}
	r.Put("beam", "On")
	r.await(3, 2)
	result := r.measure(3, 10)
	says(t, reason(result), "dose read 2", "during the move, which was stopped")
	time.Sleep(500 * time.Millisecond)
	if m := r.Number("m:RBV"); m < 5 || m > 7 {
		t.Errorf("the limit is at 5 and the magnet at %v", m)
	}
}
