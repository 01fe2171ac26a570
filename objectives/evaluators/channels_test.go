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

func TestAReadBackIsAwaitedWhileItComesCloser(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the machine is made of sh and cat")
	}
	// Each read of a:RBV finds it one further on its way to a. The reading is where it has come to.
	dir := t.TempDir()
	def, err := problemfile.Parse("p", []byte(`
variables: {a: {domain: [0, 8], step: 1, readback: "a:RBV"}}
objectives: {y: minimize}
ready: {beam: [greater_than, 0.5]}
evaluator: {channels: {set: [sh, -c, 'echo "$1" > "$0"', "{name}", "{value}"], get: [sh, get, "{name}"]}}`), dir)
	if err != nil {
		t.Fatal(err)
	}
	put := func(name, value string) { os.WriteFile(filepath.Join(dir, name), []byte(value), 0o600) }
	put("get", `case $1 in a:RBV) echo $(($(cat y) + ($(cat y) < $(cat a)))) >y; cat y;; *) cat "$1";; esac`)
	put("a", "1")
	put("y", "1")
	put("beam", "0")
	m, err := NewChannels(def, Run{Present: engine.Point{1}})
	if err != nil {
		t.Fatal(err)
	}
	r := m.Measure(t.Context(), 1, engine.Point{6})
	if now, _ := os.ReadFile(filepath.Join(dir, "a")); !strings.Contains(r.Wait, "beam read 0") || string(now) != "1" {
		t.Errorf("without beam, a went to %s: %+v", now, r)
	}
	put("beam", "1")
	if r := m.Measure(t.Context(), 1, engine.Point{6}); r.Upset != nil || r.Readings["y"] != 6 {
		t.Errorf("the ramp gave %+v, upset %+v", r, r.Upset)
	}
}

func TestASmallMoveByHandCountsAgainstMaxStep(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the machine is made of sh and cat")
	}
	for offset, want := range map[string]bool{"0": true, "0.03": false} {
		dir := t.TempDir()
		def, err := problemfile.Parse("p", []byte(`
variables: {a: {domain: [0, 8], max_step: 1}}
objectives: {y: minimize}
evaluator: {channels: {set: [sh, -c, 'echo "$1" > "$0"', "{name}", "{value}"], get: [awk, '{print $1 - `+offset+`}', "{name}"]}}`), dir)
		if err != nil {
			t.Fatal(err)
		}
		os.WriteFile(filepath.Join(dir, "a"), []byte("1"), 0o600)
		os.WriteFile(filepath.Join(dir, "y"), []byte("1"), 0o600)
		m, err := NewChannels(def, Run{Present: engine.Point{1}})
		if err != nil {
			t.Fatal(err)
		}
		m.Measure(t.Context(), 1, engine.Point{2})
		os.WriteFile(filepath.Join(dir, "a"), []byte("1.96"), 0o600)
		// A channel that reads back with an offset cannot show so small a change.
		r := m.Measure(t.Context(), 2, engine.Point{3})
		if calledOff := r.Upset != nil && r.Upset.Reason == "" && r.Upset.Standing[0] == 1.96; calledOff != want {
			t.Errorf("with an offset of %s: %+v, upset %+v", offset, r, r.Upset)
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
	m, err := NewChannels(def, Run{Present: engine.Point{1}})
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
