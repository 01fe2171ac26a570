package region

import (
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestTrustRegionFollowsThePapersRules(t *testing.T) {
	r, y := NewTrust(4), 0.0
	tell := func(n int, change float64) (collapsed bool) {
		for range n {
			y += change
			r.judge(&engine.Observation{Y: y}, true, true)
		}
		return r.Collapsed()
	}
	tell(1+6, -1)
	if r.side != 1.6 {
		t.Errorf("after 6 successes the side is %g", r.side)
	}
	tell(4, 1)
	if r.side != 0.8 {
		t.Errorf("after 4 failures the side is %g", r.side)
	}
	if tell(7*4-1, 1) || !tell(1, 1) {
		t.Errorf("it did not collapse below 2⁻⁷: %+v", r)
	}
}
