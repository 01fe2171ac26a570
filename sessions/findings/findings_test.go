package findings_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestPairsSeeThroughADrift(t *testing.T) {
	m := machine{problem: knobs(2, 0.2) + "method: random", budget: 30, f: flat, noise: 0.1, drift: -1}
	found := judge(t, m.tune(t, 1, 4))
	if g := found.Gain; found.Pairs != 4 || g.Low > 0 || g.High < 0 || g.High > 3 {
		t.Errorf("%d pairs give %+v", found.Pairs, g)
	}
}

func TestGainIsNotClaimedAgainstTheLatestReading(t *testing.T) {
	s := machine{problem: knobs(2, 0.2) + "method: sobol", budget: 20, f: bowl, noise: 0.01}.tune(t, 1, 0)
	if !judge(t, s).Gain.Clear() {
		t.Fatal("there is no gain to contradict")
	}
	run := &s.Evidence
	last := run.Measurements[len(run.Measurements)-1]
	last.X, last.Readings, last.Suspect = s.Best.X, maps.Clone(last.Readings), "an outlier"
	last.Readings["y"] = bowl(engine.Point{0.2, 0.2})
	run.Measurements = append(slices.Clip(run.Measurements), last)
	if found := judge(t, s); found.Gain.Clear() || !strings.Contains(found.OnGain("")[0], "contradicts") {
		t.Errorf("%+v: %q", found.Gain, found.OnGain(""))
	}
}
