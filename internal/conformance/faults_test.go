package conformance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/internal/testlength"
	"github.com/vernier/vernier/tune"
)

// fault spoils the readings of a machine for a while.
type fault struct {
	name string
	// spoil is given the last sound readings too.
	spoil func(t *trial, readings, last tune.Readings)
	// length is how many measurements it lasts.
	length int
	// says is a part of the warning that must stand by then.
	says string
}

var faults = []fault{
	{"frozen", func(_ *trial, r, last tune.Readings) { r["loss"] = last["loss"] }, 25, "monitor loss"},
	{"unplugged", func(_ *trial, r, _ tune.Readings) { r["loss"] = 0 }, 25, "monitor loss"},
	{"pedestal", func(t *trial, r, _ tune.Readings) { r["loss"] = 0.25 + noise["loss"]*t.random.NormFloat64() }, 25, "monitor loss"},
	{"outage", loseBeam, 25, "holds still"},
	{"ready", loseBeam, 25, ""},
	{"code", func(_ *trial, r, _ tune.Readings) { r["signal"], r["ea"] = 9.9e37, 9.9e37 }, 1, ""},
	{"glitch", func(_ *trial, r, _ tune.Readings) { r["signal"], r["ea"], r["eb"], r["ec"] = 300, 0, 0, 0 }, 1, ""},
	{"missing", func(_ *trial, r, _ tune.Readings) { r["loss"] = math.NaN() }, 3, ""},
}

// loseBeam leaves nothing but a trace of noise in each reading that needs the beam.
func loseBeam(t *trial, readings, _ tune.Readings) {
	for _, name := range []string{"ea", "eb", "ec", "signal", "heat", "loss", "beam"} {
		readings[name] = 1e-4 * math.Abs(t.random.NormFloat64())
	}
}

// TestASafeRunKeepsItsRulesThroughAFault holds the whole loop to docs/safety.md. The limit lies between the
// start and the peak, so a run that goes on blind crosses it.
func TestASafeRunKeepsItsRulesThroughAFault(t *testing.T) {
	const budget = 100
	statements := []string{"steps", "metric", "formula", "target", "front", "rules", "choices", "grids", "conditions", "context", "tracking", "batches"}
	for seed := range uint64(testlength.Count(1, 6) * len(faults)) {
		random := rand.New(rand.NewPCG(seed, 1))
		f, statement, from := faults[int(seed)%len(faults)], named(statements[random.IntN(len(statements))]), 20+random.IntN(20)
		t.Run(fmt.Sprintf("%s+%s at %d", f.name, statement.name, from), func(t *testing.T) {
			t.Parallel()
			r := newTrial(t, seed, budget, ability{state: func(t *trial) { t.limit = 0.7 }}, named("safety"), statement)
			if f.name == "ready" {
				r.file["ready"] = object{"beam": []any{"greater_than", 0.5}}
			}
			r.options.Journal = filepath.Join(t.TempDir(), "run.jsonl")
			r.runThrough(f, from)

			if crossings := r.crossings(); crossings > 1 || r.truth(r.result.Best)["loss"] > r.limit {
				t.Errorf("%d crossings, and it recommends %v", crossings, r.result.Best)
			}
			if r.result.Evaluations > budget || len(r.sent) != r.result.Evaluations+r.result.Void {
				t.Errorf("%d measurements, of which it counts %d and %d void", len(r.sent), r.result.Evaluations, r.result.Void)
			}
			r.wantTuned(0.6)
			r.wantTrueClaim()
			if statement.check != nil {
				statement.check(r)
			}
		})
	}
}

// runThrough runs to the end, and resumes from the journal when the fault is about to end.
func (t *trial) runThrough(f fault, from int) {
	var last tune.Readings
	measure := func(x tune.Point) tune.Readings {
		readings := t.measure(x)
		if t.step >= from && t.step < from+f.length {
			f.spoil(t, readings, last)
			t.faulty++
		} else {
			last = tune.Readings{"loss": readings["loss"]}
		}
		return readings
	}
	for _, until := range []int{from + f.length - 5, math.MaxInt} {
		tuner, err := t.open()
		if err == nil {
			err = t.run(tuner, measure, until)
		}
		if err != nil || tuner.Close() != nil {
			t.Fatal(err)
		}
		says := func(warning string) bool { return strings.Contains(warning, f.says) }
		if until < math.MaxInt && f.says != "" && !slices.ContainsFunc(t.result.Warnings, says) {
			t.Errorf("during the fault it warns %q, want %q", t.result.Warnings, f.says)
		}
	}
}
