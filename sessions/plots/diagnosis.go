package plots

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/record"
)

// Diagnosis is what the model of the objective has learnt, and how well it has predicted.
type Diagnosis struct {
	// Lengthscales are by knob, as shares of its range; +Inf if the knob has no effect. Weights
	// are their inverses as shares of the largest, from 0 to 1.
	Lengthscales, Weights []float64
	// Combinations are the stiffest and softest, if the method has found knobs to be coupled.
	Combinations []Combination
	// Noise is the deviation of one reading.
	Noise float64
	// Forecasts are the latest predictions that a reading followed, oldest first.
	Forecasts []Forecast
	// Bands go from narrow to wide.
	Bands []Coverage
}

// Forecast is a prediction made before a measurement, and the reading that came.
type Forecast struct {
	Predicted, Measured float64
	// Held is true if the reading lay within the widest band.
	Held bool
}

// Coverage counts the Forecasts whose reading lay within a band that should hold a share of them.
type Coverage struct {
	Should float64
	Held   int
	// Verdict is -1 if so few would hardly hold by chance, +1 if so many would not, and else 0.
	Verdict int
}

// diagnose widens each prediction by the noise as it is estimated now.
func (s *Scene) diagnose(ctx context.Context, o *planner.Optimizer) (*Diagnosis, error) {
	survey, err := o.Survey(ctx, nil)
	if survey == nil || err != nil {
		return nil, err
	}
	d := &Diagnosis{Lengthscales: slices.Clone(survey.Lengthscales), Noise: survey.Noise, Combinations: combinations(survey.Coupling)}
	shortest := math.Inf(1)
	for k, length := range d.Lengthscales {
		if s.Task.Box.Low[k] == s.Task.Box.High[k] {
			d.Lengthscales[k] = math.Inf(1)
		} else {
			shortest = min(shortest, length)
		}
	}
	for _, length := range d.Lengthscales {
		d.Weights = append(d.Weights, min(shortest, math.MaxFloat64)/length)
	}
	d.score(tail(s.Measurements, mostMarkers))
	return d, nil
}

func (d *Diagnosis) score(measurements []record.Measurement) {
	d.Bands = []Coverage{{Should: 0.5}, {Should: 0.8}, {Should: 0.95}}
	for _, m := range measurements {
		miss, spread := math.Abs(m.Objective-m.Expected.Mean), math.Hypot(m.Expected.SD, d.Noise)
		if !engine.Finite(miss + spread) {
			continue
		}
		held := false
		for i := range d.Bands {
			held = miss <= math.Sqrt2*math.Erfinv(d.Bands[i].Should)*spread
			if held {
				d.Bands[i].Held++
			}
		}
		d.Forecasts = append(d.Forecasts, Forecast{m.Expected.Mean, m.Objective, held})
	}
	for i := range d.Bands {
		// Chance is taken to reach 2.5 binomial deviations, and one reading more.
		band, n := &d.Bands[i], float64(len(d.Forecasts))
		if gap := float64(band.Held) - n*band.Should; math.Abs(gap) > 2.5*math.Sqrt(n*band.Should*(1-band.Should))+1 {
			band.Verdict = int(math.Copysign(1, gap))
		}
	}
}
