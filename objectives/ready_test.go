package objectives_test

import (
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
)

func TestReadyIsJudgedBeforeAnyFormula(t *testing.T) {
	type readings = map[string]float64
	for _, c := range []struct {
		ready        string
		reply        objectives.Result
		wait, failed string
	}{
		{"ratio", objectives.Result{Readings: readings{"y": 1, "q1": 0, "q2": 0}}, "the formula of ratio", ""},
		{"ratio", objectives.Result{Readings: readings{"q1": 0, "q2": 0}, Failure: "no y"}, "the formula of ratio", "no y"},
		{"ratio", objectives.Result{Readings: readings{}, Failure: "crashed"}, "", "crashed"},
		{"beam", objectives.Result{Readings: readings{"y": 1, "q1": 0, "q2": 0}}, "no reading of beam", ""},
		{"beam", objectives.Result{Readings: readings{"y": 1, "q1": 0, "q2": 0, "beam": 0}}, "beam read 0", ""},
		{"beam", objectives.Result{Readings: readings{"y": 1, "q1": 0, "q2": 0, "beam": 1}}, "", "the formula of ratio"},
	} {
		def, err := problemfile.Parse("p.yaml", []byte(`
variables: {a: [0, 1]}
objectives: {y: maximize}
derived: {ratio: q2 / q1}
ready: {`+c.ready+`: [greater_than, 0.5]}`), t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		mean := objectives.NewAverage(def, engine.Point{0})
		mean.Add(c.reply)
		got := mean.Result()
		matches := func(text, part string) bool { return strings.Contains(text, part) && (text == "") == (part == "") }
		if !matches(def.NotReady(got), c.wait) || !matches(got.Failure, c.failed) {
			t.Errorf("%+v gave %+v", c, got)
		}
	}
}
