package tui

import (
	"reflect"
	"slices"
	"testing"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

func TestTheKnobsViewScansTheKnobUnderItsCursor(t *testing.T) {
	d := newTestScreen(inState(linac(1), sessions.Paused), 80, 24, Options{})
	d.keys("3 down c down 9 9 enter")
	d.shows(t, "Type two different settings within -20 to 20 kG")
	d.keys("backspace down 5 enter")
	want := sessions.Scan{Knob: "QUAD:LI21:301:BCTRL_SETPT", Ends: &[2]float64{-20, 9}, Points: 5, Extend: true}
	if len(d.sent) != 1 || !reflect.DeepEqual(d.sent[0], want) {
		t.Errorf("sent %+v", d.sent)
	}
}

func TestAScanComesToTheFrontWithItsBestAndItsSafeInterval(t *testing.T) {
	s := linac(1)
	s.Problem.Noise = map[string]float64{pulseEnergy: 40}
	s.Present[0] = 0
	s.Scan = &record.Scan{Beginning: record.Beginning{Origin: s.Present, Measurements: 56}, Settings: []float64{-10, 0, 10, 20}}
	for k, energy := range []float64{100, 200, 300, 400} {
		m := &s.Measurements[56+k]
		m.X = slices.Clone(s.Present)
		m.X[0], m.Readings = s.Scan.Settings[k], map[string]float64{pulseEnergy: energy, lossMonitor(0): energy / 700}
	}
	d := newTestScreen(s, 80, 24, Options{})
	d.shows(t, "Scan of QUAD:LI21:201:BCTRL_SETPT (kG)", "best: 300 ± 40 at 10.00 kG", "limits held from -10.00 to 10.00 kG", "!")
	d.keys("esc g y")
	if !reflect.DeepEqual(d.sent, []sessions.Command{sessions.EndScan{}, sessions.EndScan{ToBest: true}}) {
		t.Errorf("sent %+v", d.sent)
	}
}

func TestThePickerFiltersHundredsOfKnobs(t *testing.T) {
	d := newTestScreen(tuitest.Sample(300, 1, 0), 80, 24, Options{})
	d.keys("f enter")
	d.shows(t, "Tick one knob at least")
	d.keys("l i * : 3 1 tab down space")
	d.shows(t, "9 of 300 ticked", "[x] QUAD:LI21:310:BCTRL", "[ ] QUAD:LI21:311:BCTRL")
	d.keys("x")
	d.shows(t, "No name matches")
	d.keys("space down enter")
	if names := d.sent[0].(sessions.SelectKnobs).Names; len(names) != 9 || names[1] != "QUAD:LI21:312:BCTRL" {
		t.Errorf("chose %v", names)
	}
}
