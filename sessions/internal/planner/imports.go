package planner

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/sessions/record"
)

// A safe run leans on imported rows only while its own readings bear them out, and while it can
// reach the best of them. Otherwise it sets them aside, and goes on from what it has measured.

const (
	// nearRows is how many of the nearest rows say what a reading should be.
	nearRows = 50
	// A reading contradicts them if it is nearer its limit by so many deviations, and also by this
	// share of the room that they promise.
	contradictionDeviations = 4
	contradictionShare      = 0.1
	// noiseRepeats is the fewest readings at one setting that give their noise.
	noiseRepeats = 3
)

// CheckImports says how the newest readings contradict the imported rows, or is empty. It judges
// the start, once its repeats give the noise, and any point that crossed a limit.
func CheckImports(ctx context.Context, s *Situation) string {
	last := s.Trials.Newest()
	if !s.TrustsImports || last == nil {
		return ""
	}
	atStart := !slices.ContainsFunc(s.Trials, func(t record.Trial) bool { return !t.Carried && !slices.Equal(t.X, s.Start) })
	if last.Within && !atStart {
		return ""
	}
	rows := s.nearestRows(last.U)
	for k, limit := range s.Task.Limits {
		own := s.excessesAt(last, k)
		if len(own) == 0 || len(own) < noiseRepeats && limit.Noise != 0 && own[len(own)-1] <= 0 {
			continue
		}
		level := model.Summarise(own, limit.Noise)
		if len(own) < noiseRepeats && !level.Declared {
			level.Noise = math.NaN()
		}
		if promised, ok := readsWorse(ctx, rows, k, last.U, level); ok {
			return fmt.Sprintf("%s reads worse than they predict, by %.3g", limit.Name, level.Mean-promised)
		}
	}
	return ""
}

// excessesAt lists the run's own readings of limit k at a trial's setting.
func (s *Situation) excessesAt(at *record.Trial, k int) (excesses []float64) {
	u := s.Task.Space.Encode(at.X)
	for _, f := range s.Feedback {
		if o := &f.Observation; f.Rejected == nil && !f.Excluded && !o.Imported && engine.Finite(o.G[k]) &&
			(engine.SamePoint(o.X, at.U) || engine.SamePoint(o.Sent(), u)) {
			excesses = append(excesses, o.G[k])
		}
	}
	return excesses
}

// nearestRows lists the imported rows that the model is told, nearest first.
func (s *Situation) nearestRows(u []float64) (rows []*engine.Observation) {
	for _, f := range s.ImportedRows() {
		if !f.Excluded {
			rows = append(rows, &f.Observation)
		}
	}
	slices.SortStableFunc(rows, func(a, b *engine.Observation) int {
		return cmp.Compare(floats.Distance(u, a.X, 2), floats.Distance(u, b.X, 2))
	})
	return rows
}

// readsWorse returns the excess over limit k that the rows alone predict at u, and whether the level
// read there is clearly worse.
func readsWorse(ctx context.Context, rows []*engine.Observation, k int, u []float64, level model.Level) (float64, bool) {
	var xs [][]float64
	var ys []float64
	for _, o := range rows {
		if len(xs) < nearRows && engine.Finite(o.G[k]) {
			xs, ys = append(xs, o.X), append(ys, o.G[k])
		}
	}
	if len(ys) == 0 || level.Mean <= slices.Min(ys) {
		return 0, false
	}
	promised, deviations, ok := model.Expect(ctx, xs, ys, u, level)
	return promised, ok && deviations > contradictionDeviations && level.Mean-promised > contradictionShare*math.Abs(promised)
}
