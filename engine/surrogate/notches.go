package surrogate

import (
	"fmt"
	"math"
	"strings"

	"github.com/vernier/vernier/engine"
)

// A knob on a grid cannot take a small first step. If its notches are fine enough, one notch is
// assumed not to use up the start's whole margin; otherwise no move of it can be called safe.
const coarsestNotch = 1.0 / 8

// notch is the widest gap between two settings of knob i in the unit cube; 0 if it is continuous.
func notch(v *engine.Variable) float64 {
	switch {
	case v.Count() < 2:
		return 0
	case v.Labels != nil:
		return 1
	}
	return v.Encode(v.Setting(1)) - v.Encode(v.Setting(0))
}

// notchLengthscale is the lengthscale at which one notch of knob i is a safe first step, or 0.
func (m *Model) notchLengthscale(i int, g *group) float64 {
	gap := notch(&m.task.Space[i])
	if gap == 0 || gap > coarsestNotch*(1+1e-9) {
		return 0
	}
	// From a margin of 1, a point with correlation ρ is safe if ρ ≥ 2β·scale·√(1 − ρ²), with the 2 of
	// cautious. A fifth of the margin is held back for noise.
	reach := 2.5 * m.safetyBeta * g.prior.Outputs[0].Scale.Median
	needed, r := reach/math.Hypot(1, reach), 1.0
	for m.kernel.At(r) < needed {
		r *= 0.9
	}
	return gap / r
}

// Notices tells the user how a safe run treats knobs that move in notches.
func Notices(task engine.Task) (notices []string) {
	if !task.Safe {
		return nil
	}
	var held, assumed []string
	for _, i := range task.Box.Free() {
		switch gap := notch(&task.Space[i]); {
		case gap > coarsestNotch*(1+1e-9):
			held = append(held, task.Space[i].Name)
		case gap > safetyLengths.first/4:
			assumed = append(assumed, task.Space[i].Name)
		}
	}
	if held != nil {
		notices = append(notices, fmt.Sprintf("no change of %s is small enough to be predicted safe, so a safe run is unlikely to make one: "+
			"give 8 or more ordered settings, or set safe: false", strings.Join(held, ", ")))
	}
	if assumed != nil {
		notices = append(notices, fmt.Sprintf("%s cannot take a small first step, so the run assumes that moving it by one setting does not cross a limit; a finer step would be safer", strings.Join(assumed, ", ")))
	}
	return notices
}
