package safety

import (
	"fmt"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

func clamp01(x float64) float64 { return min(max(x, 0), 1) }

// noisiness goes from 0 to 1 as the noise grows from NoisyFrom to NoisyAt.
func (b *Band) noisiness(noise float64) float64 {
	return clamp01((noise - b.NoisyFrom) / (b.NoisyAt - b.NoisyFrom))
}

// cautious corrects the belief about a safety reading, given its noise and its mean recent residual.
func (b *Band) cautious(belief engine.Belief, noise, residual float64) engine.Belief {
	shift := min(noise, b.MostDriftNoise) * b.DriftGain * max(residual-b.DriftThreshold, 0)
	clearance := min(b.Clearance*noise, b.MostClearance)
	sd := math.Sqrt(belief.SD*belief.SD + clearance*clearance)
	extrapolation := clamp01((sd - b.NoiseDiscount*noise) / b.InflatedAt)
	return engine.Belief{Mean: belief.Mean + shift, SD: sd * (1 + b.Inflation*extrapolation) * (1 - b.NoisyNarrowing*b.noisiness(noise))}
}

// calibration follows how readings compare with their predictions. It is the model's Watcher.
type calibration struct {
	band Band
	safe bool
	// surprises holds those of the latest results, and drift each limit's mean recent residual.
	surprises []surprise
	drift     []float64
}

// surprise is how one result compared with its prediction.
type surprise struct {
	// outside: some reading left its band. Dangerous: see Band. Urgent: a fit should not wait.
	outside, dangerous, urgent bool
}

const (
	// A reading this many deviations outside its band calls for a fit at once.
	urgentDeviations = 1
	// The operator is warned of so many readings outside the band, or dangerous ones. A right model
	// leaves a band of 3 deviations once in 370 readings.
	warnOutside, warnDangerous = 6, 2
)

func (c *calibration) judge(residuals []model.Residual) (s surprise) {
	// With many readings, one leaves its band by chance: widen it to match.
	width := math.Sqrt(c.band.SurpriseDeviations*c.band.SurpriseDeviations + 2*math.Log(float64(len(residuals))))
	for _, r := range residuals {
		dangerous := c.safe && r.Reading.IsLimit() && r.Z > c.band.SurpriseDeviations && r.Value > r.Predicted*(1-c.band.DangerousShare)
		s.outside = s.outside || math.Abs(r.Z) > width
		s.dangerous = s.dangerous || dangerous
		s.urgent = s.urgent || dangerous || math.Abs(r.Z) > width+urgentDeviations
	}
	return s
}

func (c *calibration) Urgent(residuals []model.Residual) bool { return c.judge(residuals).urgent }

func (c *calibration) Record(o *engine.Observation, residuals []model.Residual) {
	if o.Imported {
		return // it was not taken on this model's word, nor perhaps on today's machine
	}
	c.surprises = append(c.surprises[max(len(c.surprises)+1-c.band.Memory, 0):], c.judge(residuals))
	for _, r := range residuals {
		if !r.Reading.IsLimit() {
			continue
		}
		// One jump is not drift, and a missing reading is no sign of any.
		z := min(max(r.Z, -c.band.SurpriseDeviations), c.band.SurpriseDeviations)
		if math.IsNaN(z) {
			z = 0
		}
		c.drift[r.Reading] += (z - c.drift[r.Reading]) / c.band.DriftMemory
	}
}

func (c *calibration) counts() (outside, dangerous int) {
	for _, s := range c.surprises {
		if s.outside {
			outside++
		}
		if s.dangerous {
			dangerous++
		}
	}
	return outside, dangerous
}

func (c *calibration) beta() float64 {
	_, dangerous := c.counts()
	return c.band.Beta * min(1+c.band.Widening*float64(dangerous), c.band.MostWidening)
}

func (c *calibration) warnings() []string {
	outside, dangerous := c.counts()
	if outside < warnOutside && dangerous < warnDangerous {
		return nil
	}
	text := fmt.Sprintf("%d of the last %d measurements fell outside the predicted band: the model may be wrong.", max(outside, dangerous), len(c.surprises))
	if beta := c.beta(); beta > c.band.Beta {
		text += fmt.Sprintf(" The safety band is widened from %.3g to %.3g deviations.", c.band.Beta, beta)
	}
	return []string{text}
}
