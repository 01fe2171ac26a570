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

func TestChannelValue(t *testing.T) {
	for line, want := range map[string]string{
		"1.5e-03": "1.5e-03", "q:1     0.25": "0.25", "q:1 = 60": "60", "q:1:7": "7", `2) "128"`: "128",
		"(integer) 5": "5", "Beam On": "Beam On", "q:12": "q:12", "q:1": "q:1",
	} {
		if got := channelValue("q:1", line); got != want {
			t.Errorf("%q reads as %q, want %q", line, got, want)
		}
	}
}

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
	m := NewChannels(def, engine.Point{1}, nil)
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
