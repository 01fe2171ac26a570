package safety

import (
	"fmt"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

func clamp01(x float64) float64 { return min(max(x, 0), 1) }

// noisiness goes from 0 to 1 as the noise grows from noisyFrom to noisyAt.
func noisiness(noise float64) float64 { return clamp01((noise - noisyFrom) / (noisyAt - noisyFrom)) }

// cautious corrects the belief about a safety reading, given its noise and its mean recent residual.
func cautious(belief engine.Belief, noise, residual float64) engine.Belief {
	shift, gap := min(noise, mostDriftNoise)*driftGain*max(residual-driftThreshold, 0), min(clearance*noise, mostClearance)
	sd := math.Sqrt(belief.SD*belief.SD + gap*gap)
	extrapolation := clamp01((sd - noiseDiscount*noise) / inflatedAt)
	return engine.Belief{Mean: belief.Mean + shift, SD: sd * (1 + inflation*extrapolation) * (1 - noisyNarrowing*noisiness(noise))}
}

// band follows how readings compare with their predictions, and widens to match. It is the model's Watcher.
type band struct {
	// width is beta before any widening. Corrected is false where the model's beliefs are taken as they are.
	width           float64
	safe, corrected bool
	// surprises holds those of the latest results, and drift each limit's mean recent residual.
	surprises []surprise
	drift     []float64
}

// surprise is how one result compared with its prediction.
type surprise struct {
	// outside: some reading left its band. Dangerous: see dangerousShare. Urgent: a fit should not wait.
	outside, dangerous, urgent bool
	// unforeseen: it was dangerous, and an earlier run explains less than half of that.
	unforeseen bool
}

const (
	// A reading this many deviations outside its band calls for a fit at once.
	urgentDeviations = 1
	// The operator is warned of so many readings outside the band, or dangerous ones. A right model
	// leaves a band of 3 deviations once in 370 readings.
	warnOutside, warnDangerous = 6, 2
)

func (b *band) judge(residuals []model.Residual) (s surprise) {
	// With many readings, one leaves its band by chance: widen it to match.
	width := math.Sqrt(surpriseDeviations*surpriseDeviations + 2*math.Log(float64(len(residuals))))
	for _, r := range residuals {
		dangerous := b.safe && r.Reading.IsLimit() && r.Z > surpriseDeviations && r.Value > r.Predicted*(1-dangerousShare)
		s.outside = s.outside || math.Abs(r.Z) > width
		s.dangerous = s.dangerous || dangerous
		s.unforeseen = s.unforeseen || dangerous && !(2*r.Earlier > r.Value+r.Predicted)
		s.urgent = s.urgent || dangerous || math.Abs(r.Z) > width+urgentDeviations
	}
	return s
}

func (b *band) Urgent(residuals []model.Residual) bool { return b.judge(residuals).urgent }

func (b *band) Record(o *engine.Observation, residuals []model.Residual) {
	if o.Imported {
		return // it was not taken on this model's word, nor perhaps on today's machine
	}
	b.surprises = append(b.surprises[max(len(b.surprises)+1-surpriseMemory, 0):], b.judge(residuals))
	for _, r := range residuals {
		if !r.Reading.IsLimit() {
			continue
		}
		// One jump is not drift, and a missing reading is no sign of any.
		z := min(max(r.Z, -surpriseDeviations), surpriseDeviations)
		if math.IsNaN(z) {
			z = 0
		}
		b.drift[r.Reading] += (z - b.drift[r.Reading]) / driftMemory
	}
}

func (b *band) counts() (outside, dangerous int) {
	for _, s := range b.surprises {
		if s.outside {
			outside++
		}
		if s.dangerous {
			dangerous++
		}
	}
	return outside, dangerous
}

func (b *band) beta() float64 {
	if !b.corrected {
		return b.width
	}
	_, dangerous := b.counts()
	return b.width * min(1+widening*float64(dangerous), mostWidening)
}

func (b *band) warnings() []string {
	outside, dangerous := b.counts()
	if outside < warnOutside && dangerous < warnDangerous {
		return nil
	}
	text := fmt.Sprintf("%d of the last %d measurements fell outside the predicted band: the model may be wrong.", max(outside, dangerous), len(b.surprises))
	if beta := b.beta(); beta > b.width {
		text += fmt.Sprintf(" The safety band is widened from %.3g to %.3g deviations.", b.width, beta)
	}
	return []string{text}
}
