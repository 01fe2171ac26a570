package epics

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/internal/ioctest"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/objectives/problemfile"
)

// bench has a knob a, a magnet m that ramps at 2 a second, and readings that scan at 10 Hz.
const bench = `
record(ao, a) { field(VAL, 1) field(PINI, YES) field(DRVL, 0) field(DRVH, 10) field(EGU, A) }
record(ao, m) { field(VAL, 1) field(PINI, YES) }
record(calc, "m:RBV") { field(SCAN, ".1 second") field(VAL, 1) field(INPA, m) field(CALC, "VAL + MAX(-0.2, MIN(0.2, A - VAL))") }
record(calc, y) { field(PINI, YES) field(SCAN, ".1 second") field(PHAS, 1) field(INPA, a) field(INPB, "m:RBV") field(CALC, "10 * A + B") }
record(calc, loss) { field(SCAN, ".1 second") field(PHAS, 1) field(INPA, "m:RBV") field(CALC, "A / 10") }
record(bo, beam) { field(ZNAM, Off) field(ONAM, On) field(VAL, 1) field(PINI, YES) }
`

const knobs = `
variables: {a: [0, 10], m: {domain: [0, 10], readback: "m:RBV", tolerance: 0.01}}
`

const tuned = knobs + `
objectives: {y: maximize}
constraints: {loss: [less_than, 0.5]}
ready: {beam: [greater_than, 0.5]}
`

// rig is a problem on a real IOC.
type rig struct {
	*ioctest.IOC
	t         testing.TB
	def       *objectives.Definition
	evaluator objectives.Evaluator
	// awaited gets what measurements say that they wait for.
	awaited chan string
}

func parse(t testing.TB, problem string) *objectives.Definition {
	t.Helper()
	if !strings.Contains(problem, "evaluator:") {
		problem += "\nevaluator: {epics: {}}"
	}
	def, err := problemfile.Parse("problem", []byte(problem), "")
	if err != nil {
		t.Fatal(err)
	}
	return def
}

func dial(t testing.TB, ioc *ioctest.IOC, def *objectives.Definition) *Port {
	t.Helper()
	port, err := Connect(t.Context(), def, ioc.Getenv)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(port.Close)
	return port
}

func survey(t testing.TB, ioc *ioctest.IOC, problem string) (*objectives.Definition, error) {
	t.Helper()
	def := parse(t, problem)
	return machine.Survey(t.Context(), def, dial(t, ioc, def))
}

func newRig(t testing.TB, database, problem string) *rig {
	t.Helper()
	return rigOn(t, ioctest.Start(t, database, ""), problem)
}

func rigOn(t testing.TB, ioc *ioctest.IOC, problem string) *rig {
	t.Helper()
	def, err := survey(t, ioc, problem)
	for tries := 0; strings.Contains(fmt.Sprint(err), "undefined") && tries < 50; tries++ {
		time.Sleep(100 * time.Millisecond) // The first scans are still to come.
		def, err = survey(t, ioc, problem)
	}
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{IOC: ioc, t: t, def: def, awaited: make(chan string, 1000)}
	r.evaluator = machine.New(def, dial(t, ioc, def), def.Problem.Start, machine.Reports{
		Log: func(line string) { t.Log(line) }, Awaiting: func(what string) { r.awaited <- what },
	})
	return r
}

func (r *rig) measure(x ...float64) objectives.Result {
	return r.evaluator.Measure(r.t.Context(), 1, engine.Point(x))
}

// begin measures beside the test. The result comes once it has ended, or stop has been called.
func (r *rig) begin(x ...float64) (result <-chan objectives.Result, stop func()) {
	ctx, stop := context.WithCancel(r.t.Context())
	results := make(chan objectives.Result, 1)
	go func() { results <- r.evaluator.Measure(ctx, 1, engine.Point(x)) }()
	return results, stop
}

// waitsFor returns once a measurement has said that it waits for this.
func (r *rig) waitsFor(want string) {
	r.t.Helper()
	for last, deadline := "", time.After(20*time.Second); !strings.Contains(last, want); {
		select {
		case last = <-r.awaited:
		case <-deadline:
			r.t.Fatalf("the measurement waits for %q, not %q", last, want)
		}
	}
}

// sound measures, and wants no trouble of any kind.
func (r *rig) sound(x ...float64) objectives.Result {
	r.t.Helper()
	result := r.measure(x...)
	if result.Failure != "" || result.Wait != "" || result.Upset != nil {
		r.t.Fatalf("at %v: %+v, upset %+v", x, result, result.Upset)
	}
	return result
}

// await looks until the machine is ready, as a run does.
func (r *rig) await(x ...float64) objectives.Result {
	r.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if result := r.measure(x...); result.Wait == "" {
			return result
		}
	}
	r.t.Fatal("the machine never became ready")
	return objectives.Result{}
}

func says(t testing.TB, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func reason(result objectives.Result) string {
	if result.Upset == nil {
		return "no upset"
	}
	return result.Upset.Reason
}
