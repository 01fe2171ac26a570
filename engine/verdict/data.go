package verdict

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
)

// declaredFreedom is the number of repeats that a declared noise is worth: enough to judge a short run, and few
// enough for the readings to overrule it.
const declaredFreedom = 6

// data is the results that worked.
type data struct {
	task    *engine.Task
	results []engine.Observation
	// seen is the least box that holds them.
	seen engine.Box
	// choices is gp.Params.Choices.
	choices []int
	// noise is the objective's deviation by repeats and by the problem's word, with so many degrees of freedom.
	noise   float64
	freedom int
}

func newData(task *engine.Task, results []engine.Observation) *data {
	d := &data{task: task, results: results}
	d.seen = engine.Box{Low: slices.Repeat([]float64{1}, task.Dim()), High: make([]float64, task.Dim())}
	repeats := map[string][]float64{}
	var keys []string
	for _, o := range results {
		for k, u := range o.X {
			u = min(max(u, 0), 1)
			d.seen.Low[k], d.seen.High[k] = min(d.seen.Low[k], u), max(d.seen.High[k], u)
		}
		key := pointKey(o.X)
		if repeats[key] = append(repeats[key], o.Y); len(repeats[key]) == 2 {
			keys = append(keys, key)
		}
	}
	squares := 0.0
	if task.Noise >= 0 {
		squares, d.freedom = declaredFreedom*task.Noise*task.Noise, declaredFreedom
	}
	for _, key := range keys {
		y := repeats[key]
		if d.freedom += len(y) - 1; slices.Min(y) < slices.Max(y) {
			squares += float64(len(y)-1) * stat.Variance(y, nil)
		}
	}
	d.noise = math.Sqrt(squares / float64(d.freedom))
	for k := range task.Space {
		if count := len(task.Space[k].Labels); count > 2 {
			d.choices = append(d.choices, make([]int, task.Dim()-len(d.choices))...)
			d.choices[k] = count
		}
	}
	return d
}

func pointKey(x []float64) string {
	key := make([]byte, 0, 8*len(x))
	for _, u := range x {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(u))
	}
	return string(key)
}

// exact reports whether the readings are free of noise.
func (d *data) exact() bool { return d.noise == 0 }

// varies reports whether there are different readings at different points, as a model needs.
func (d *data) varies() bool {
	_, y := columns(d.results)
	return len(d.seen.Free()) > 0 && slices.Min(y) < slices.Max(y) && engine.Finite(stat.Variance(y, nil))
}

// extent is the width of knob k's settings so far, or 1 if it has had only one.
func (d *data) extent(k int) float64 { return cmp.Or(max(d.seen.High[k]-d.seen.Low[k], 0), 1) }

// at returns the readings at a point.
func (d *data) at(x []float64) (y []float64) {
	for _, o := range d.results {
		if engine.SamePoint(o.X, x) {
			y = append(y, o.Y)
		}
	}
	return y
}

// around returns up to count results: those nearest to each of some points, who share half of the places, and the
// rest evenly spread over the run. It never looks at the readings, which would bias them.
func around(results []engine.Observation, count int, points ...[]float64) []engine.Observation {
	if len(results) <= count {
		return results
	}
	rest := slices.Clone(results)
	var near []engine.Observation
	for _, x := range points {
		if x == nil {
			continue
		}
		distances, order := make([]float64, len(rest)), make([]int, len(rest))
		for i := range rest {
			distances[i] = floats.Distance(rest[i].X, x, 2)
		}
		floats.ArgsortStable(distances, order)
		for _, i := range order[:count/2/len(points)] {
			near, rest[i].X = append(near, rest[i]), nil
		}
		rest = slices.DeleteFunc(rest, func(o engine.Observation) bool { return o.X == nil })
	}
	for i, places := 0, count-len(near); i < places; i++ {
		near = append(near, rest[i*len(rest)/places])
	}
	return near
}

func columns(results []engine.Observation) (xs [][]float64, y []float64) {
	for _, o := range results {
		xs, y = append(xs, o.X), append(y, o.Y)
	}
	return xs, y
}
