package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
)

func zip(xs, ys []float64) (points []point) {
	for i := range min(len(xs), len(ys)) {
		points = append(points, point{xs[i], ys[i]})
	}
	return points
}

func (f *figure) addModel(at, mean, lower, upper []float64) {
	back := zip(at, upper)
	slices.Reverse(back)
	f.add(bandStyle, append(zip(at, lower), back...))
	f.add(meanStyle, zip(at, mean))
}

// modelAxis holds the values, and as much of the band as leaves them half the height.
func modelAxis(values extent, lower, upper []float64) axis {
	reach, whole := values.high/2-values.low/2, values
	whole.add(lower...)
	whole.add(upper...)
	if reach > 0 {
		whole.low, whole.high = max(whole.low, values.low-reach), min(whole.high, values.high+reach)
	}
	return valueAxis(whole)
}

// lineFigure is one reading's model along the last line.
func (r *Report) lineFigure(line *plots.Line, slice *plots.Slice) *figure {
	var along, values extent
	var marks []point
	along.add(line.T...)
	values.add(slice.Mean...)
	values.add(slice.Low, slice.High)
	for _, mark := range slice.Marks {
		along.add(mark.T)
		values.add(mark.Value)
		marks = append(marks, point{mark.T, mark.Value})
	}
	f := &figure{Name: "line:" + slice.Name, Title: slice.Name, X: linearAxis(along.low, along.high, 0), Y: modelAxis(values, slice.Lower, slice.Upper)}
	f.X.Label, f.Y.Label = "distance along the line, in knob ranges", slice.Name
	if slice.Objective {
		f.Name = "line"
	}
	f.addModel(line.T, slice.Mean, slice.Lower, slice.Upper)
	if low, high := max(f.X.place(line.SafeLow), 0), min(f.X.place(line.SafeHigh), 1); low < high {
		f.Layers = append(f.Layers, layer{safeStyle, []point{{low, 0}, {high, 0}, {high, 0.03}, {low, 0.03}}})
	}
	for _, bound := range []float64{slice.Low, slice.High} {
		if engine.Finite(bound) {
			f.add(limitStyle, []point{{along.low, bound}, {along.high, bound}})
		}
	}
	f.add(readingStyle, marks)
	return f
}

func (r *Report) describeLine(line *plots.Line) string {
	way := "moves several knobs together"
	if line.Knob >= 0 {
		way = "runs along " + r.Problem.Space[line.Knob].Name
	}
	if line.Oracle == plots.ProbeOracle {
		return fmt.Sprintf("The last probe of the slope, before line %d, %s.", line.Ordinal(), way)
	}
	return fmt.Sprintf("Line %d, the last one searched, %s.", line.Ordinal(), way)
}

// knobFigure has the objective against a knob, with the best setting marked.
func (r *Report) knobFigure(k int, y axis) *figure {
	v := &r.Problem.Space[k]
	f := &figure{Name: "knob:" + v.Name, Title: r.Problem.Objective.Name + " against " + v.Name, X: knobAxis(v), Y: y}
	f.Y.Label = r.Problem.Objective.Name
	if r.Best != nil {
		f.add(bestStyle, []point{{x: v.Encode(r.Best.X[k])}})
	}
	return f
}

// sectionFigure is the model along a knob, with the readings that lie on that cut.
func (r *Report) sectionFigure(k int, section *plots.Section) *figure {
	var values, read extent
	var near []point
	for i := range r.measurements {
		read.add(r.measurements[i].Objective)
	}
	// Far from the readings the mean may stray from anything ever read, which would flatten the rest.
	for _, mean := range section.Mean {
		values.add(min(max(mean, read.low), read.high))
	}
	for _, spot := range section.Markers {
		if spot.Near {
			values.add(spot.Value)
			near = append(near, point{spot.X, spot.Value})
		}
	}
	f := r.knobFigure(k, modelAxis(values, section.Lower, section.Upper))
	f.addModel(section.At, section.Mean, section.Lower, section.Upper)
	f.add(readingStyle, near)
	return f
}

// scatterFigure stands in for a section where there is no model: every reading against the knob.
func (r *Report) scatterFigure(k int) *figure {
	var values extent
	var within, past []point
	for m := range r.review.All {
		p := point{r.Problem.Space[k].Encode(m.X[k]), m.Objective}
		if values.add(p.y); m.Crossed {
			past = append(past, p)
		} else {
			within = append(within, p)
		}
	}
	f := r.knobFigure(k, valueAxis(values))
	f.add(readingStyle, within)
	f.add(crossedStyle, past)
	return f
}

// travel is how far a knob went from the start to the best point, as a share of its range.
func (r *Report) travel(k int) float64 {
	if r.Best == nil || r.Start == nil {
		return 0
	}
	v := &r.Problem.Space[k]
	return math.Abs(v.Encode(r.Best.X[k]) - v.Encode(r.Start[k]))
}
