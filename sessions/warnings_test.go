package sessions

import (
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

func TestOnlyAReadingThatContradictsTheBestIsWarnedOf(t *testing.T) {
	def, err := problemfile.Parse("test.yaml", []byte(plainProblem+"noise: {y: 0.1}"), "")
	if err != nil {
		t.Fatal(err)
	}
	best := &record.Best{X: engine.Point{6}, Objective: 6, SD: 0.1}
	for name, c := range map[string]struct {
		x, y              float64
		purpose           record.Purpose
		suspect           bool
		passing, standing bool
	}{
		"at the best":                {x: 6, y: 3, purpose: record.Search, passing: true, standing: true},
		"suspect at the best":        {x: 6, y: 3, purpose: record.Search, suspect: true, standing: true},
		"a repeat elsewhere":         {x: 5, y: 3, purpose: record.Search},
		"the operator's point":       {x: 5, y: 3, purpose: record.OwnPoint},
		"short of the former best":   {x: 5, y: 3, purpose: record.Park, passing: true, standing: true},
		"well above the former best": {x: 5, y: 9, purpose: record.Park},
	} {
		r := record.New("", journal.Header{Budget: 9}, def)
		entries := []journal.Entry{
			{Kind: journal.Move, ID: 1, X: map[string]any{"x": 5.0}, Purpose: string(record.Search)},
			{Kind: journal.Result, ID: 1, Readings: map[string]float64{"y": 5}},
			{Kind: journal.Move, ID: 2, X: map[string]any{"x": c.x}, Purpose: string(c.purpose), Expected: new(6.0), ExpectedSD: new(0.1)},
			{Kind: journal.Result, ID: 2, Readings: map[string]float64{"y": c.y}},
		}
		if c.suspect {
			entries = append(entries, journal.Entry{Kind: journal.Suspect, Measurement: 2, Why: "a surprise"})
		}
		for _, e := range entries {
			if err := r.Apply(e); err != nil {
				t.Fatal(err)
			}
		}
		passing, standing := passingDisagreement(r, best), disagreement(r, best)
		if (passing != "") != c.passing || (standing != "") != c.standing {
			t.Errorf("%s: the run says %q, and its summary %q", name, passing, standing)
		}
	}
}

func TestVouchingForAReadingFromAnOutageAsksFirst(t *testing.T) {
	for why, asks := range map[string]bool{"an outlier": false, "taken during an outage or a change": true} {
		s := &Snapshot{}
		s.Problem, s.Measurements = &engine.Problem{}, []record.Measurement{{Index: 1, Suspect: why}}
		if risk := Risk(s, Undo{Index: 1}); strings.Contains(risk, "search anew") != asks {
			t.Errorf("%s: the risk is %q", why, risk)
		}
	}
}
