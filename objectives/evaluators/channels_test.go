package evaluators

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile"
)

func TestNothingIsSetAfterAMoveByHand(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the machine is made of sh and cat")
	}
	dir := t.TempDir()
	def, err := problemfile.Parse("p", []byte(`
variables: {a: [0, 8]}
objectives: {y: minimize}
evaluator: {channels: {set: [sh, -c, 'echo "$1" > "$0"', "{name}", "{value}"], get: [cat, "{name}"]}}`), dir)
	if err != nil {
		t.Fatal(err)
	}
	put := func(name, value string) { os.WriteFile(filepath.Join(dir, name), []byte(value), 0o600) }
	put("y", "2")
	m, err := NewChannels(def, engine.Point{1}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, hand := range []struct {
		value, reason string
		standing      float64
	}{{"9", "outside its range", 9}, {"9", "outside its range", 9}, {"junk", "cannot read a", 8}, {"5", "has moved from 8 to 5", 5}} {
		put("a", hand.value)
		r := m.Measure(t.Context(), 1, engine.Point{2})
		now, _ := os.ReadFile(filepath.Join(dir, "a"))
		if r.Upset == nil || r.Failure != "" || !strings.Contains(r.Upset.Reason, hand.reason) ||
			!slices.Equal(r.Upset.Standing, engine.Point{hand.standing}) || string(now) != hand.value {
			t.Fatalf("at %s: %+v, upset %+v, and the knob is at %s", hand.value, r, r.Upset, now)
		}
	}
	if r := m.Measure(t.Context(), 1, engine.Point{4}); r.Upset != nil || r.Readings["y"] != 2 {
		t.Errorf("going on from the new position gave %+v", r)
	}
}
