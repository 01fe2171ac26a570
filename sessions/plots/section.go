package plots

import (
	"context"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/internal/planner"
)

// Section is the objective along one knob, with the others held at Through, the best point.
type Section struct {
	Through engine.Point
	// At holds increasing positions. Each list below has a value for each, or is nil if it is not
	// known or does not apply.
	At                        []float64
	Mean, Lower, Upper, Truth []float64
	// Acquisition scores the positions, higher being better, on a scale of its own.
	Acquisition     []float64
	AcquisitionName string
	// Floor and Ceiling are the Lipschitz envelope. RuledOut is true where all that it allows is
	// worse than the best reading.
	Floor, Ceiling []float64
	RuledOut       []bool
	Markers        []Marker
}

// LineTruth is a simulation's noise-free readings along a line.
type LineTruth struct {
	// Line is the line's number. Readings has a value for each of T, by name.
	Line     int
	T        []float64
	Readings map[string][]float64
}

func (s *Scene) drawSection(ctx context.Context, o *planner.Optimizer, request Request) (*Section, error) {
	if !s.hasKnob(request.X) {
		return nil, nil
	}
	through := s.centre()
	view := &Section{Through: s.Task.Space.Decode(through), At: spaced(0, 1, request.W), Markers: s.markers(through, request.X, request.X)}
	// The envelope and the band close at the best point, which an even grid would miss.
	view.At[int(math.Round(min(max(through[request.X], 0), 1)*float64(len(view.At)-1)))] = through[request.X]
	var points [][]float64
	view.At, points = s.alongKnob(through, request.X, view.At)
	if len(points) < 2 {
		return nil, nil
	}
	for i := range points {
		if request.Truth && s.truth != nil {
			view.Truth = append(view.Truth, s.Task.Objective.Orient(s.trueAt(points[i]).Y))
		}
	}
	survey, err := o.Survey(ctx, points)
	if err != nil || survey == nil && view.Truth == nil {
		return nil, err
	}
	if survey != nil {
		bestReading := math.NaN()
		if n := len(s.Measurements); n > 0 {
			bestReading = s.Task.Objective.Orient(s.Measurements[n-1].BestReading)
		}
		view.addSurvey(s.Task.Objective, survey, bestReading)
	}
	return view, nil
}

// addSurvey takes the best reading as methods see it: the lowest.
func (v *Section) addSurvey(objective engine.Objective, survey *engine.Survey, bestReading float64) {
	v.Acquisition, v.AcquisitionName = survey.Acquisition, survey.AcquisitionName
	for _, p := range survey.Predictions {
		mean, half := objective.Orient(p.Objective.Mean), survey.Beta*p.Objective.SD
		v.Mean, v.Lower, v.Upper = append(v.Mean, mean), append(v.Lower, mean-half), append(v.Upper, mean+half)
	}
	for i, lower := range survey.Lower {
		a, b := objective.Orient(lower), objective.Orient(survey.Upper[i])
		v.Floor, v.Ceiling, v.RuledOut = append(v.Floor, min(a, b)), append(v.Ceiling, max(a, b)), append(v.RuledOut, lower > bestReading)
	}
}

func (s *Scene) lineTruth(ctx context.Context, o *planner.Optimizer) (*LineTruth, error) {
	slice, err := o.Slice(ctx)
	if slice == nil || err != nil || s.truth == nil {
		return nil, err
	}
	view := &LineTruth{Line: slice.Line.Number, T: slice.T, Readings: map[string][]float64{}}
	// The method's grid is coarse far from the origin. Only a discrete knob has nothing in between.
	if k := onlyKnob(slice.Line.Direction); k < 0 || s.Task.Space[k].Count() == 0 {
		view.T = spaced(slice.T[0], slice.T[len(slice.T)-1], 128)
	}
	for _, t := range view.T {
		for name, value := range s.truth.At(s.Taken()).Readings(s.Task.Space.Decode(slice.Line.At(t))) {
			view.Readings[name] = append(view.Readings[name], value)
		}
	}
	return view, nil
}
