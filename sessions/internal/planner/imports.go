package planner

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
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
	atStart := !slices.ContainsFunc(s.Trials, func(t record.Trial) bool { return !slices.Equal(t.X, s.Start) })
	if last.Within && !atStart {
		return ""
	}
	rows := s.nearestRows(last.U)
	for k, limit := range s.Task.Limits {
		own := s.excessesAt(last, k)
		if len(own) == 0 || len(own) < noiseRepeats && limit.Noise != 0 && own[len(own)-1] <= 0 {
			continue
		}
		mean, noise := stat.Mean(own, nil), limit.Noise
		if len(own) >= noiseRepeats && !(noise > 0) {
			noise = stat.StdDev(own, nil)
		}
		if promised, ok := readsWorse(ctx, rows, k, last.U, mean, noise, len(own)); ok {
			return fmt.Sprintf("%s reads worse than they predict, by %.3g", limit.Name, mean-promised)
		}
	}
	return ""
}

// excessesAt lists the run's own readings of limit k at a trial's setting.
func (s *Situation) excessesAt(at *record.Trial, k int) (excesses []float64) {
	u := s.Task.Space.Encode(at.X)
	for _, f := range s.Feedback[s.Imported:] {
		if o := &f.Observation; f.Rejected == nil && !f.Excluded && engine.Finite(o.G[k]) &&
			(engine.SamePoint(o.X, at.U) || engine.SamePoint(o.Sent(), u)) {
			excesses = append(excesses, o.G[k])
		}
	}
	return excesses
}

// nearestRows lists the imported rows that the model is told, nearest first.
func (s *Situation) nearestRows(u []float64) (rows []*engine.Observation) {
	distances, order := make([]float64, s.Imported), make([]int, s.Imported)
	for i := range distances {
		distances[i] = floats.Distance(u, s.Feedback[i].Observation.X, 2)
	}
	floats.ArgsortStable(distances, order)
	for _, i := range order {
		if f := &s.Feedback[i]; !f.Excluded {
			rows = append(rows, &f.Observation)
		}
	}
	return rows
}

// readsWorse returns the excess over limit k that the rows alone predict at u, and whether the mean
// of so many readings there is clearly worse. The noise of one reading is NaN if unknown.
func readsWorse(ctx context.Context, rows []*engine.Observation, k int, u []float64, mean, noise float64, count int) (float64, bool) {
	var xs [][]float64
	var ys []float64
	for _, o := range rows {
		if len(xs) < nearRows && engine.Finite(o.G[k]) {
			xs, ys = append(xs, o.X), append(ys, o.G[k])
		}
	}
	if len(ys) == 0 || mean <= slices.Min(ys) {
		return 0, false
	}
	scale := cmp.Or(max(slices.Max(ys)-slices.Min(ys), math.Abs(ys[0])), math.Abs(mean))
	noisePrior := gp.LogNormal{Median: scale / 30, Width: 2}
	if engine.Finite(noise) {
		noisePrior = gp.LogNormal{Median: max(noise, scale/1000), Width: 0.5}
	}
	length := math.Sqrt(float64(len(u))) / 3
	params, _, err := gp.Fit(ctx, gp.Params{
		Kernel: gp.Matern52, Lengthscales: slices.Repeat([]float64{length}, len(u)),
		Nugget: min(math.Pow(noisePrior.Median/scale, 2), 1), Outputs: []gp.Output{{Mean: stat.Mean(ys, nil), Scale: scale}},
	}, gp.Prior{
		Lengthscales: slices.Repeat([]gp.LogNormal{{Median: length, Width: 1, Min: 0.02, Max: 30 * length}}, len(u)),
		Nugget:       gp.LogNormal{Median: 1, Min: 1e-8, Max: 100},
		Outputs:      []gp.OutputPrior{{Scale: gp.LogNormal{Median: scale, Width: 0.5, Min: scale / 10, Max: scale * 10}, Noise: noisePrior}},
	}, 30, xs, ys)
	if err != nil {
		return 0, false
	}
	promised := gp.New(params, xs, ys).Predict(u)[0]
	spread := math.Hypot(promised.SD, params.Noise(0)/math.Sqrt(float64(count)))
	return promised.Mean, mean-promised.Mean > max(contradictionDeviations*spread, contradictionShare*math.Abs(promised.Mean))
}
