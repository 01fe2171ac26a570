package guard

import (
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

func TestOnlyRecentAndBelievedReadingsVouchForARoute(t *testing.T) {
	var trials record.Trials
	for i := range 5 {
		trials = append(trials, record.Trial{X: engine.Point{float64(i)}, Index: i + 1, Time: i + 1, Within: true})
	}
	found := func(trials record.Trials) bool {
		r := &Router{Space: engine.Space{{High: 8, MaxStep: 1}}, Trials: trials, Safe: func(engine.Point) bool { return false }}
		return r.Find(t.Context(), engine.Point{4}, record.Stop{X: engine.Point{0}, Retraced: trials.Kept(engine.Point{0})}) != nil
	}
	if !found(trials.Since(1)) || found(trials.Since(2)) {
		t.Errorf("a way back with all readings: %v; without the first: %v", found(trials.Since(1)), found(trials.Since(2)))
	}
	trials[2].Suspect = true
	if found(trials) {
		t.Error("the way back leads over a suspect reading")
	}
}
