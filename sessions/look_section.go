package sessions

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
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
	Spots          []Spot
}

// LineTruth is a simulation's noise-free readings along a line.
type LineTruth struct {
	// Line is the line's number. Readings has a value for each of T, by name.
	Line     int
	T        []float64
	Readings map[string][]float64
}

func (s *scene) drawSection(ctx context.Context, m *model, look Look) (*Section, error) {
	if !s.hasKnob(look.X) {
		return nil, nil
	}
	through := s.centre()
	view := &Section{Through: s.task.Space.Decode(through), At: spaced(0, 1, look.W), Spots: s.spots(through, look.X, look.X)}
	// The envelope and the band close at the best point, which an even grid would miss.
	view.At[int(math.Round(min(max(through[look.X], 0), 1)*float64(len(view.At)-1)))] = through[look.X]
	points := make([][]float64, len(view.At))
	for i, at := range view.At {
		points[i] = slices.Clone(through)
		points[i][look.X] = at
		if s.task.Snap(points[i]); look.Truth && s.truth != nil {
			view.Truth = append(view.Truth, s.task.Objective.Orient(s.trueAt(points[i]).Y))
		}
	}
	survey, err := m.survey(ctx, points)
	if err != nil || survey == nil && view.Truth == nil {
		return nil, err
	}
	if survey != nil {
		record := math.NaN()
		if n := len(s.measurements); n > 0 {
			record = s.task.Objective.Orient(s.measurements[n-1].BestReading)
		}
		view.addSurvey(s.task.Objective, survey, record)
	}
	return view, nil
}

// addSurvey takes the best reading as methods see it: the lowest.
func (v *Section) addSurvey(objective engine.Objective, survey *engine.Survey, record float64) {
	v.Acquisition, v.AcquisitionName = survey.Acquisition, survey.AcquisitionName
	for _, p := range survey.Predictions {
		mean, half := objective.Orient(p.Objective.Mean), survey.Beta*p.Objective.SD
		v.Mean, v.Lower, v.Upper = append(v.Mean, mean), append(v.Lower, mean-half), append(v.Upper, mean+half)
	}
	for i, lower := range survey.Lower {
		a, b := objective.Orient(lower), objective.Orient(survey.Upper[i])
		v.Floor, v.Ceiling, v.RuledOut = append(v.Floor, min(a, b)), append(v.Ceiling, max(a, b)), append(v.RuledOut, lower > record)
	}
}

func (s *scene) lineTruth(ctx context.Context, m *model) (*LineTruth, error) {
	slice, err := m.slice(ctx)
	if slice == nil || err != nil || s.truth == nil {
		return nil, err
	}
	view := &LineTruth{Line: slice.Line.Number, T: slice.T, Readings: map[string][]float64{}}
	// The method's grid is coarse far from the origin. Only a discrete knob has nothing in between.
	if k := onlyKnob(slice.Line.Direction); k < 0 || s.task.Space[k].Count() == 0 {
		view.T = spaced(slice.T[0], slice.T[len(slice.T)-1], 128)
	}
	for _, t := range view.T {
		for name, value := range s.truth.Readings(s.task.Space.Decode(slice.Line.At(t))) {
			view.Readings[name] = append(view.Readings[name], value)
		}
	}
	return view, nil
}
