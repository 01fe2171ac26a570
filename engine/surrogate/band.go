package surrogate

import (
	"fmt"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// surprise is how one result compared with the prediction made before it.
type surprise struct {
	// outside: some reading left its band. Dangerous: a limit's reading did, towards the limit, and
	// took a good part of the predicted margin. Severe: a fit should not wait.
	outside, dangerous, severe bool
}

const (
	recordLength = 30
	// A right model leaves a band of 3 deviations once in 370 readings.
	bandWidth = 3
)

// bandRecord holds the latest surprises.
type bandRecord []surprise

func (r *bandRecord) add(s surprise) { *r = append((*r)[max(len(*r)+1-recordLength, 0):], s) }

func (r bandRecord) counts() (outside, dangerous int) {
	for _, s := range r {
		if s.outside {
			outside++
		}
		if s.dangerous {
			dangerous++
		}
	}
	return outside, dangerous
}

// compare also returns each limit's residual, in deviations.
func (m *Model) compare(o *engine.Observation, probes []gp.Probe) (s surprise, residuals []float64) {
	residuals = make([]float64, len(m.task.Limits))
	// With many limits, some reading leaves a 3-deviation band by chance: widen it to match.
	width := math.Sqrt(bandWidth*bandWidth + 2*math.Log(float64(1+len(m.task.Limits))))
	for i, g := range m.groups {
		if g == m.failures() {
			continue
		}
		for k, b := range probes[i].Beliefs {
			r := g.readings[k]
			value := g.warps[k].apply(r.of(o))
			z := (value - b.Mean) / math.Hypot(b.SD, g.gp.Noise(k))
			if r >= 0 && !math.IsNaN(z) {
				residuals[r] = min(max(z, -bandWidth), bandWidth)
			}
			dangerous := m.task.Safe && r >= 0 && z > bandWidth && value > b.Mean*0.7
			s.outside = s.outside || math.Abs(z) > width
			s.dangerous = s.dangerous || dangerous
			s.severe = s.severe || dangerous || math.Abs(z) > width+1
		}
	}
	return s, residuals
}

// SafetyBeta is the width of the safety band. It widens while readings surprise towards a limit.
func (m *Model) SafetyBeta() float64 {
	_, dangerous := m.record.counts()
	return m.safetyBeta * min(1+0.15*float64(dangerous), 2)
}

// Warnings says if readings keep falling outside the band.
func (m *Model) Warnings() []string {
	outside, dangerous := m.record.counts()
	if outside < 6 && dangerous < 2 {
		return nil
	}
	text := fmt.Sprintf("%d of the last %d measurements fell outside the predicted band: the model may be wrong.", max(outside, dangerous), len(m.record))
	if dangerous > 0 {
		text += fmt.Sprintf(" The safety band is widened from %.3g to %.3g deviations.", m.safetyBeta, m.SafetyBeta())
	}
	return []string{text}
}
