package surrogate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// reading names one number of a result: a limit by its index, or one of the constants.
type reading int

const (
	objectiveReading reading = -1
	// failureReading is 1 for a measurement that failed or lacks a limit's reading, and else 0.
	failureReading reading = -2
)

func (r reading) of(o *engine.Observation) float64 {
	switch {
	case r == objectiveReading:
		return o.Y
	case r != failureReading:
		return o.G[r]
	case o.Failed() || slices.ContainsFunc(o.G, math.IsNaN):
		return 1
	}
	return 0
}

// values lists the reading where it is present.
func (r reading) values(results []*engine.Observation) []float64 {
	var values []float64
	for _, o := range results {
		if v := r.of(o); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

// group is one Gaussian process, for readings that share a kernel.
type group struct {
	readings []reading
	warps    []warp
	start    gp.Params
	prior    gp.Prior

	gp *gp.GP
	// results are the process's points, and first holds their first reading, warped.
	results []*engine.Observation
	first   []float64
}

// fitSize bounds the points that a fit looks at, since each of its steps costs O(n³).
const fitSize = 260

func (g *group) fit(ctx context.Context, results []*engine.Observation) error {
	for _, o := range results {
		if g.row(o) != nil && !g.refuted(o, results) {
			g.results = append(g.results, o)
		}
	}
	params := g.start
	if n := len(g.results); n > 0 {
		xs, ys := g.table(spread(g.results, fitSize))
		// Each fit goes on from the last, and by the time it is costly little is left to change.
		evaluations := 15
		if n > fitSize {
			evaluations = 8
		}
		var err error
		if params, _, err = gp.Fit(ctx, g.start, g.prior, evaluations, xs, ys...); err != nil {
			return err
		}
	}
	xs, ys := g.table(g.results)
	g.gp, g.first = gp.New(params, xs, ys...), ys[0]
	return nil
}

// refuted reports whether a wild objective is contradicted by tame ones at or next to its point. A
// safety reading is never doubted.
func (g *group) refuted(o *engine.Observation, results []*engine.Observation) bool {
	wild := func(o *engine.Observation) bool { return !(math.Abs(o.Y-g.warps[0].offset) < 1e3*g.warps[0].unit) }
	if g.readings[0] != objectiveReading || !wild(o) {
		return false
	}
	tame := 0
	for _, other := range results {
		if !wild(other) && floats.Distance(other.X, o.X, 2) < 0.02 {
			tame++
		}
	}
	return tame >= 2
}

// spread keeps the newest half of size results, and short runs of the older ones: neighbours in time
// are neighbours in space, and it is neighbours that tell lengthscales.
func spread(results []*engine.Observation, size int) []*engine.Observation {
	if len(results) <= size {
		return results
	}
	const run = 10
	older, runs := len(results)-size/2, size/2/run
	var kept []*engine.Observation
	for k := range runs {
		kept = append(kept, results[k*older/runs:][:run]...)
	}
	return append(kept, results[older:]...)
}

func (g *group) add(o *engine.Observation, probe gp.Probe) {
	if row := g.row(o); row != nil {
		g.gp.AddProbed(probe, row...)
		g.results, g.first = append(g.results, o), append(g.first, row[0])
	}
}

// row returns a result's warped readings, or nil if one is missing. A crossed limit is never dropped
// for that: the missing readings beside it are put at their limits.
func (g *group) row(o *engine.Observation) []float64 {
	row, missing, crossed := make([]float64, len(g.readings)), false, false
	for k, r := range g.readings {
		v := r.of(o)
		if crossed = crossed || v > 0; math.IsNaN(v) {
			v, missing = 0, true
		}
		row[k] = g.warps[k].apply(v)
	}
	if missing && !crossed {
		return nil
	}
	return row
}

func (g *group) table(results []*engine.Observation) (xs, ys [][]float64) {
	ys = make([][]float64, len(g.readings))
	for _, o := range results {
		xs = append(xs, o.X)
		for k, v := range g.row(o) {
			ys[k] = append(ys[k], v)
		}
	}
	return xs, ys
}

// sortBy orders indices by increasing key, and ties by index.
func sortBy(indices []int, keys []float64) {
	slices.SortFunc(indices, func(a, b int) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), a-b) })
}
