package epics

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/vernier/vernier/objectives"
)

func TestALimitThatTheIOCDoesNotVouchForIsMissing(t *testing.T) {
	for name, c := range map[string]struct {
		puts [][2]string
		want string
	}{
		"frozen in INVALID": {[][2]string{{"loss.HIHI", "-1"}, {"loss.HHSV", "INVALID"}, {"loss.SCAN", "Passive"}, {"loss.PROC", "1"}}, "loss is in INVALID alarm (HIHI)"},
		"frozen in silence": {[][2]string{{"loss.SCAN", "Passive"}}, "loss is stale: it has not updated in 2s"},
		"disabled":          {[][2]string{{"loss.DISA", "1"}, {"loss.PROC", "1"}}, "loss has a DISABLE alarm"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, bench, tuned+"evaluator: {epics: {}, timeout: 2s}")
			r.sound(1, 1)
			for _, put := range c.puts {
				r.Put(put[0], put[1])
			}
			if name != "frozen in silence" {
				says(t, r.measure(2, 1).Wait, c.want)
				says(t, r.Get("a"), "1")
			}
			result := r.measure(1, 1)
			if _, read := result.Readings["loss"]; read || result.Readings["y"] != 11 {
				t.Errorf("the readings are %v", result.Readings)
			}
			says(t, result.Failure, c.want)
		})
	}
}

func TestAMajorAlarmIsStillAReading(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+`record("*", y) { field(HIHI, 0) field(HHSV, MAJOR) }`, tuned)
	if y := r.sound(3, 1).Readings["y"]; y != 31 {
		t.Errorf("y is %v", y)
	}
}

func TestASlowMonitorServesOneSettingAndOneRepeat(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+`
record(calc, count) { field(SCAN, ".5 second") field(PINI, YES) field(CALC, "VAL + 1") }
record(calc, slow) { field(SCAN, ".5 second") field(PINI, YES) field(INPA, a) field(CALC, A) }
record(calc, flat) { field(SCAN, ".5 second") field(PINI, YES) field(CALC, 7) }`,
		knobs+"objectives: {slow: maximize}\nobservables: [count, flat]\nevaluator: {epics: {}, repeats: 3}")
	var counts []float64
	for _, a := range []float64{2, 3, 3} {
		for _, repeat := range r.sound(a, 1).Repeats {
			counts = append(counts, repeat["count"])
			if repeat["slow"] != a || repeat["flat"] != 7 {
				t.Errorf("at %v a repeat read %v", a, repeat)
			}
		}
	}
	if len(slices.Compact(slices.Clone(counts))) != 9 {
		t.Errorf("the repeats read the updates %v", counts)
	}
}

func TestAChannelThatUpdatesOnChangeMustBeDeclared(t *testing.T) {
	t.Parallel()
	const problem = "variables: {a: [0, 10]}\nobjectives: {twice: maximize}\n"
	r := newRig(t, bench+`record(calc, twice) { field(INPA, "a CP") field(CALC, "2 * A") }`, problem+"evaluator: {epics: {on_change: [twice]}}")
	for _, a := range []float64{1, 4, 4, 2} {
		if y := r.sound(a).Readings["twice"]; y != 2*a {
			t.Errorf("twice %v is %v", a, y)
		}
	}
	_, err := survey(t, r.IOC, problem+"evaluator: {epics: {}, timeout: 1s}")
	says(t, fmt.Sprint(err), "twice is stale", "on_change")
}

func TestAnIOCsClockDoesNotMatter(t *testing.T) {
	t.Parallel()
	// With TSE at -2 and no device, a record keeps the stamp of 1990.
	r := newRig(t, bench+`record(calc, old) { field(SCAN, ".1 second") field(TSE, -2) field(INPA, a) field(CALC, "A + RNDM / 100") }`,
		"variables: {a: [0, 10]}\nobjectives: {old: maximize}")
	if y := r.sound(6).Readings["old"]; math.Abs(y-6) > 0.01 {
		t.Errorf("old is %v", y)
	}
}

func TestReadyIsCheckedBeforeAMoveAndWatchedThroughIt(t *testing.T) {
	t.Parallel()
	// The beam is lost while the magnet passes from 2 to 3.
	r := newRig(t, bench+`record(calc, clear) { field(INPA, "m:RBV CP") field(CALC, "A < 2 || A > 3") }`,
		knobs+"objectives: {y: maximize}\nready: {beam: [greater_than, 0.5], clear: [greater_than, 0.5]}")
	r.sound(1, 1)
	r.Put("beam", "Off")
	result := r.measure(2, 1)
	says(t, result.Wait, "beam read 0")
	if result.Upset == nil || !slices.Equal(result.Upset.Standing, []float64{1, 1}) || r.Get("a") != "1" {
		t.Errorf("without beam, a went to %s: %+v", r.Get("a"), result.Upset)
	}
	r.Put("beam", "On")
	r.await(1, 1)
	result = r.measure(1, 4.5)
	says(t, result.Wait, "clear read 0")
	if result.Readings["clear"] != 1 {
		t.Errorf("the beam was not back for the readings, so the test shows nothing: %v", result.Readings)
	}
}

func TestTheWayBackFromASettingThatVoidsIsOpen(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+`record(calc, charge) { field(SCAN, ".1 second") field(INPA, a) field(CALC, "A < 5") }`,
		knobs+"objectives: {y: maximize}\nready: {charge: [greater_than, 0.5]}\nevaluator: {epics: {settle: 300ms}}")
	r.sound(1, 1)
	says(t, r.measure(6, 1).Wait, "charge read 0")
	r.sound(1, 1)
}

func TestAMachineWithoutBeamIsNotAwaitedForLong(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench, tuned)
	r.Put("beam", "Off")
	r.Put("y.SCAN", "Passive")
	began := time.Now()
	says(t, r.measure(1, 1).Wait, "beam read 0")
	if _, err := survey(t, r.IOC, tuned); err != nil || time.Since(began) > objectives.EPICSPatience {
		t.Errorf("after %v the survey gave %v", time.Since(began), err)
	}
}
