package record

import (
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestACorrectionReachesTheFormulas(t *testing.T) {
	ratio := func(_ engine.Point, parts []float64) float64 { return parts[0] / parts[1] }
	task := &engine.Task{Objective: engine.Objective{Name: "y"}, Derived: engine.Derivations{
		{Name: "y", Parts: []string{"a", "b"}, Value: ratio}, {Name: "share", Parts: []string{"a", "c"}, Value: ratio},
	}}
	m := &Measurement{Readings: map[string]float64{"a": 6}, Failure: "the reply has no b"}
	known := []string{"y", "share", "a", "b", "c"}
	for _, step := range []struct {
		name     string
		value, y float64
		failure  string
	}{
		{"a", 8, 0, "no b"}, {"b", 2, 4, ""}, {"b", 0, 0, "y gives no finite number"}, {"b", 4, 2, ""},
		{"c", 0, 2, "share gives no finite number"}, {"c", 1, 2, ""},
	} {
		err := correct(m, map[string]float64{step.name: step.value}, task, known)
		if err != nil || m.Readings["y"] != step.y || !strings.Contains(m.Failure, step.failure) || (m.Failure == "") != (step.failure == "") {
			t.Errorf("after %+v: %v, %q, %v", step, m.Readings, m.Failure, err)
		}
	}
	if err := correct(m, map[string]float64{"y": 1}, task, known); err == nil {
		t.Error("a calculated reading was corrected by itself")
	}
}
