package surrogate

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
)

func TestTheBandShownCrossesTheLimitExactlyWhenTheModelsDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := warp{unit: math.Pow(10, rapid.Float64Range(-19, 12).Draw(t, "exponent")), low: -3, high: 1}
		b := engine.Belief{Mean: rapid.Float64Range(-8, 4).Draw(t, "mean"), SD: rapid.Float64Range(1e-6, 5).Draw(t, "sd")}
		shown, edge := w.band(b, 3), b.Mean+3*b.SD
		if math.Abs(edge) > 1e-9 && (shown.Mean+3*shown.SD > 0) != (edge > 0) {
			t.Fatalf("%+v is shown as %+v", b, shown)
		}
		if back := w.apply(shown.Mean); math.Abs(back-b.Mean) > 1e-9 {
			t.Fatalf("the mean %g came back as %g", b.Mean, back)
		}
	})
}
