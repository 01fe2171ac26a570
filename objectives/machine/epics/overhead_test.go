package epics

import (
	"fmt"
	"strings"
	"testing"
)

// BenchmarkMeasurement moves 40 knobs with read-backs, and reads an objective, a limit and a ready
// channel. The IOC follows each write at once, so the time is Vernier's own and the protocol's.
func BenchmarkMeasurement(b *testing.B) {
	const count = 40
	var database, problem strings.Builder
	problem.WriteString("variables:\n")
	for i := range count {
		fmt.Fprintf(&database, `record(ao, k%d) { field(VAL, 0) field(PINI, YES) field(FLNK, "k%[1]d:RBV") }`+"\n", i)
		fmt.Fprintf(&database, `record(ai, "k%d:RBV") { field(INP, k%[1]d) field(FLNK, y) }`+"\n", i)
		fmt.Fprintf(&problem, "  k%d: [0, 1]\n", i)
	}
	database.WriteString(`record(calc, y) { field(INPA, "k39:RBV") field(CALC, A) field(FLNK, loss) }
record(calc, loss) { field(CALC, 0.1) }
record(bo, beam) { field(VAL, 1) field(PINI, YES) }`)
	problem.WriteString(`objectives: {y: maximize}
constraints: {loss: [less_than, 1]}
ready: {beam: [greater_than, 0.5]}
evaluator: {epics: {readback: "{name}:RBV", on_change: [y, loss], settle: 0}}`)
	r := newRig(b, database.String(), problem.String())
	x := make([]float64, count)
	for n := 1; b.Loop(); n++ {
		for i := range x {
			x[i] = float64(n%7) / 7
		}
		if y := r.sound(x...).Readings["y"]; y != x[0] {
			b.Fatalf("y is %v at %v", y, x[0])
		}
	}
}
