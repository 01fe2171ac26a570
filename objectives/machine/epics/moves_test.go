package epics

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/vernier/vernier/objectives/machine"
)

func TestARampIsAwaited(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench, tuned)
	if y := r.sound(2, 3).Readings["y"]; math.Abs(y-23) > 0.01 {
		t.Errorf("y is %v", y)
	}
}

func TestARampThatIsTooSlowEndsInAnUpset(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench, knobs+"objectives: {y: maximize}\nevaluator: {epics: {}, timeout: 1s}")
	result := r.measure(2, 10)
	says(t, result.Failure, "m is set to 10 but reads back", "on m:RBV")
	says(t, reason(result), "Moved: a (1 to 2), m (1 to ")
}

// slowSupply completes a write to s half a second later, when its output follows.
const slowSupply = `
record(ao, s) { field(VAL, 1) field(FLNK, delay) }
record(calcout, delay) { field(INPA, s) field(CALC, A) field(ODLY, 0.5) field(OUT, "output PP") }
record(ao, output) { field(VAL, 1) field(PINI, YES) }
`

func TestAWriteIsAwaitedUntilItCompletes(t *testing.T) {
	t.Parallel()
	r := newRig(t, slowSupply, "variables: {s: [0, 10]}\nobjectives: {output: maximize}\nevaluator: {epics: {on_change: [output], settle: 0}}")
	if y := r.sound(7).Readings["output"]; y != 7 {
		t.Errorf("the output is %v", y)
	}
}

func TestEnumsGoByLabel(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+`
record(mbbo, gain) { field(ZRST, "1.0") field(ONST, "2.0") field(TWST, "4.0") field(VAL, 0) field(PINI, YES) }
record(mbbo, optics) { field(ZRST, "flat") field(TWST, "Deep focus") field(VAL, 2) field(PINI, YES) }
record(mbbi, seen) { field(SCAN, ".1 second") field(INP, gain) field(ZRST, "1.0") field(ONST, "2.0") field(TWST, "4.0") }`,
		"variables: {gain: {values: [1, 2, 4]}, optics: {values: [deep focus, flat]}}\nobjectives: {seen: maximize}")
	if start := r.def.Problem.Start; !slices.Equal(start, []float64{1, 0}) {
		t.Errorf("the start is %v", start)
	}
	if y := r.sound(2, 1).Readings["seen"]; y != 2 || r.Get("gain") != "2.0" || r.Get("optics") != "flat" {
		t.Errorf("gain is %s and reads %v, and optics is %s", r.Get("gain"), y, r.Get("optics"))
	}
}

func TestAKnobThatIsLockedInMidRunStopsTheWholeMove(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+`record(bo, local) { field(VAL, 0) } record("*", m) { field(SDIS, local) }`, tuned)
	for channel, want := range map[string]string{"m.DISP": "m is write-protected", "local": "m is disabled"} {
		r.Put(channel, "1")
		says(t, reason(r.measure(2, 2)), "nothing was set", want)
		if r.Get("a") != "1" || r.Get("m") != "1" {
			t.Errorf("with %s, the knobs went to %s and %s", channel, r.Get("a"), r.Get("m"))
		}
		r.Put(channel, "0")
	}
	r.sound(2, 1.5)
}

func TestACrossingStopsTheMove(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench, tuned)
	r.sound(1, 1)
	result := r.measure(2, 10)
	says(t, reason(result), "past its limit of 0.5, during the move, which was stopped")
	time.Sleep(500 * time.Millisecond)
	m := r.Number("m:RBV")
	if m < 5 || m > 9 || !result.Upset.GoesOn || !result.Crosses(r.def.Problem.Limits()) || math.Abs(result.Upset.Standing[1]-m) > 0.01 {
		t.Fatalf("the limit is at 5 and the magnet at %v: %+v, upset %+v", m, result, result.Upset)
	}
	r.sound(1, 1) // The way back begins past the limit, and is not stopped.
}

func TestACrossingTurnsBackAKnobWhoseProgressCannotBeSeen(t *testing.T) {
	t.Parallel()
	r := newRig(t, slowSupply+`record(calc, loss) { field(INPA, "s CP") field(CALC, "A / 10") }`,
		"variables: {s: [0, 10]}\nobjectives: {output: maximize}\nconstraints: {loss: [less_than, 0.5]}\nevaluator: {epics: {on_change: [output, loss]}}")
	result := r.measure(9)
	says(t, reason(result), "loss read 0.9")
	if r.Get("s") != "1" || !slices.Equal(result.Reached, []float64{9}) {
		t.Errorf("s is at %s: %+v", r.Get("s"), result)
	}
}

func TestARunThatIsNotSafeCrossesLimits(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+`record("*", loss) { field(CALC, "A / 3") }`, tuned+"safe: false")
	if loss := r.sound(1, 3).Readings["loss"]; math.Abs(loss-1) > 0.01 {
		t.Errorf("the loss is %v", loss)
	}
}

func TestARestartIsAwaitedAndTheKnobsAreReadAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench, tuned)
	r.sound(4, 1)
	r.Stop()
	result := r.measure(5, 1)
	says(t, result.Wait, "a is disconnected")
	r.Restart()
	result = r.await(5, 1)
	says(t, reason(result), "the machine is back", "a has moved from 4 to 1")
	if r.Get("a") != "1" || !result.Upset.GoesOn || !slices.Equal(result.Upset.Standing, []float64{1, 1}) {
		t.Fatalf("a is at %s: %+v", r.Get("a"), result.Upset)
	}
	r.sound(2, 1)
	r.Put("a", "3")
	result = r.measure(2, 1)
	if result.Upset == nil || result.Upset.GoesOn {
		t.Errorf("a move by hand passed for a restart: %+v", result.Upset)
	}
}

func TestARestartThatResetsAConstantHaltsUntilItIsMended(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+`record(ao, gun) { field(VAL, 375) }`, tuned)
	r.def.Constants = map[string]any{"gun": 400.0}
	r.evaluator = machine.New(r.def, dial(t, r.IOC, r.def), r.def.Problem.Start, machine.Reports{})
	r.Restart()
	for range 2 {
		result := r.await(2, 1)
		says(t, reason(result), "gun is 375 on the machine, not 400")
		if result.Upset == nil || result.Upset.GoesOn {
			t.Fatalf("the run would go on: %+v", result)
		}
	}
	r.Put("gun", "400")
	r.sound(2, 1)
}

func TestARestartInMidMove(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench, tuned)
	process := r.Process
	defer time.AfterFunc(700*time.Millisecond, func() { process.Kill() }).Stop()
	says(t, r.measure(2, 4.9).Wait, "is disconnected")
	r.Restart()
	says(t, reason(r.await(1, 1)), "the machine is back", "m has moved from 4.9 to 1")
}
