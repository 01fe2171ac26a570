package tui

import (
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
)

// watched is a paused linac whose measurements took a second each, and that has been looked at since.
func watched() *sessions.Snapshot {
	s := inState(linac(2), sessions.Paused)
	for k := range s.Measurements {
		s.Measurements[k].Time = testStart.Add(time.Duration(k-90) * time.Second)
	}
	s.Events = []sessions.Event{{Serial: 1, Kind: sessions.Action, Time: testStart.Add(-30 * time.Second), Text: "paused"}}
	s.Looks = sessions.LookLog{Names: []string{pulseEnergy}, Rows: []sessions.LookRow{{Time: testStart, Values: []float64{333}}}}
	s.Live = &sessions.Live{Astray: make([]bool, len(s.Present))}
	s.Live.Readings = map[string]objectives.Sample{
		pulseEnergy:    {Value: 333, At: testStart},
		lossMonitor(0): {Value: 0.25, At: testStart.Add(-5 * time.Minute)},
		lossMonitor(1): {Value: 0.125, At: testStart.Add(-3 * time.Second), Fault: lossMonitor(1) + " is disconnected"},
	}
	for range s.Present {
		s.Live.Knobs = append(s.Live.Knobs, objectives.Sample{Value: 7.75, At: testStart})
	}
	s.Live.Astray[1] = true
	return s
}

func TestLiveValuesHaveTheirAges(t *testing.T) {
	d := newTestScreen(watched(), 80, 24, Options{})
	d.shows(t, "live", "333 µJ", "1 s ago", "! 5 min ago", "0.125 mV ! 3 s ago: is disconnected")
	d.keys("3")
	d.shows(t, "! 7.75", "kG 1 s", "not where the run left it")
}

func TestTheStripChartMarksActionsAndChartsWhatIsChosen(t *testing.T) {
	d := newTestScreen(watched(), 80, 24, Options{})
	d.tabs.Chosen = "Strip"
	d.shows(t, "Strip chart of the last 3 min", pulseEnergy+" 333 µJ", "1 paused", "┊", testStart.Truncate(time.Minute).Format("15:04"))
	d.keys("z")
	d.shows(t, "of the last 60 s")
	d.keys("c tab tab q u a d * 3 0 space")
	d.shows(t, "1 of 10 ticked", "[x] QUAD:LI21:301:BCTRL_SETPT")
	d.keys("enter")
	d.shows(t, "QUAD:LI21:301:BCTRL_SETPT")
	if strings.Contains(d.text(), pulseEnergy) {
		t.Errorf("a reading that was unticked is charted:\n%s", d.text())
	}
}
