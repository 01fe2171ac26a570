package record

import (
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
)

// history is a record of one knob, written one move at a time.
type history struct {
	*testing.T
	*Record
}

// newHistory gives the knob a range of 0 to 16, and any further keys.
func newHistory(t *testing.T, keys string) history {
	def, err := problemfile.Parse("p.yaml", []byte(`
variables: {x: {domain: [0, 16], start: 8, `+keys+`}}
objectives: {y: maximize}
constraints: {loss: [less_than, 10]}`), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return history{t, New("", journal.Header{Budget: 99}, def)}
}

func (h history) apply(e journal.Entry) history {
	h.Helper()
	if err := h.Apply(e); err != nil {
		h.Fatal(err)
	}
	return h
}

// answer records a move to x, and its answer.
func (h history) answer(x float64, e journal.Entry) history {
	e.ID = h.NextID()
	return h.apply(journal.Entry{Kind: journal.Move, ID: e.ID, X: setting(x)}).apply(e)
}

func (h history) measure(x, readback, loss float64) history {
	return h.answer(x, journal.Entry{Kind: journal.Result, Readings: map[string]float64{"y": x, "loss": loss}, Reached: setting(readback)})
}

func setting(x float64) map[string]any { return map[string]any{"x": x} }

func TestReadbacksAreTurnedIntoSetPointTerms(t *testing.T) {
	sent := []float64{8, 8, 9, 10, 11, 12, 13, 14}
	for name, c := range map[string]struct {
		keys            string
		readbacks, want []float64
	}{
		"noise within the tolerance":  {"", []float64{8.1, 7.9, 9.05, 10, 10.9, 12.1, 13, 14}, sent},
		"an offset beyond it":         {"", []float64{9, 9, 10, 11, 12, 13, 14, 15}, sent},
		"an offset, and then a sag":   {"", []float64{9, 9, 10, 11, 12, 13, 14, 11}, []float64{8, 8, 9, 10, 11, 12, 13, 10}},
		"a knob stuck from the start": {"", []float64{7, 7, 7, 7, 7, 7, 7, 7}, []float64{7, 7, 7, 7, 7, 7, 7, 7}},
		"a knob that slips later":     {"", []float64{8, 8, 9, 9, 10, 11, 12, 13}, []float64{8, 8, 9, 9, 10, 11, 12, 13}},
		"no tolerance":                {"tolerance: 0", []float64{8.125, 8.125, 9, 10, 11, 12, 13, 14}, []float64{8.125, 8.125, 9, 10, 11, 12, 13, 14}},
	} {
		h := newHistory(t, c.keys)
		for i, x := range sent {
			h.measure(x, c.readbacks[i], 1)
		}
		for i, m := range h.Measurements {
			if o := h.Feedback[i].Observation; m.X[0] != c.want[i] || m.Reported[0] != c.readbacks[i] || 16*o.X[0] != c.want[i] || 16*o.Sent()[0] != sent[i] {
				t.Errorf("%s: measurement %d is at %v, told as %v, want %v", name, m.Index, m.X, o.X, c.want[i])
			}
		}
		if strayed := !slices.Equal(c.want, sent); strings.Contains(h.Stray, "reported it at") != strayed {
			t.Errorf("%s: the warning is %q", name, h.Stray)
		}
	}
}

func TestAnOffsetIsAnnouncedAndNotLearntFromAPlate(t *testing.T) {
	if h := newHistory(t, "").measure(8, 7, 1).measure(12, 11, 1); !strings.Contains(h.Stray, "x reads back -1 from") {
		t.Errorf("the warning is %q", h.Stray)
	}
	h := newHistory(t, "").apply(journal.Entry{Kind: journal.Parallel, Parallel: 3})
	for i, x := range []float64{4, 8, 12} {
		h.apply(journal.Entry{Kind: journal.Move, ID: i + 1, X: setting(x), Question: true})
		h.apply(journal.Entry{Kind: journal.Result, ID: i + 1, Readings: map[string]float64{"y": 1}, Reached: setting(x - 1)})
		if m := h.Measurements[i]; m.X[0] != x-1 {
			t.Errorf("a well made at %v counts as at %v", x-1, m.X)
		}
	}
}

func TestAReadingVouchesOnlyForWhereTheKnobWas(t *testing.T) {
	h := newHistory(t, "").measure(8, 8, 1).measure(12, 9, 1).measure(14, 11, 30)
	if h.Trials.Kept(engine.Point{12}) || !h.Trials.Kept(engine.Point{9}) {
		t.Error("a reading at 9 must vouch for 9, and not for the 12 that was sent")
	}
	if !h.PastLimit(engine.Point{14}) || !h.PastLimit(engine.Point{11}) {
		t.Error("a crossing must count against both the setting sent and the one reached")
	}
	if h.measure(14, 10, 1); !h.PastLimit(engine.Point{14}) {
		t.Error("a reading at 10 cleared 14")
	}
	if h.measure(14, 14, 1); h.PastLimit(engine.Point{14}) {
		t.Error("a reading at 14 did not clear it")
	}
}

func TestAVoidMeasurementCountsOnlyIfItCrossesALimit(t *testing.T) {
	void := func(loss float64) journal.Entry {
		return journal.Entry{Kind: journal.Void, Why: "no beam", Readings: map[string]float64{"y": 0, "loss": loss}}
	}
	h := newHistory(t, "").measure(8, 8, 1).answer(9, void(1))
	if h.Counts != (Counts{Evaluations: 1, Void: 1}) || len(h.Feedback) != 1 || h.Trials.Kept(engine.Point{9}) || h.Outage == nil {
		t.Errorf("within the limit: %+v", h.Counts)
	}
	h.answer(9, void(30))
	if h.Counts != (Counts{Evaluations: 1, Void: 2, Violations: 1}) || !h.Feedback[1].Observation.Failed() || !h.PastLimit(engine.Point{9}) {
		t.Errorf("past the limit: %+v", h.Counts)
	}
	if h.measure(8, 8, 1); h.Outage != nil {
		t.Error("a measurement that worked did not end the outage")
	}
}

func TestFailuresInARowPassOverVoidsAndEndAtAResume(t *testing.T) {
	failed := journal.Entry{Kind: journal.Result, Failure: "tripped"}
	blind := journal.Entry{Kind: journal.Result, Readings: map[string]float64{"y": 1}}
	h := newHistory(t, "").answer(8, failed).measure(8, 8, 1).answer(9, failed).answer(9, journal.Entry{Kind: journal.Void}).answer(9, blind)
	if h.Failures != 2 {
		t.Errorf("%d failures in a row, want 2", h.Failures)
	}
	if h.apply(journal.Entry{Kind: journal.Action, Action: journal.Resume}).answer(9, failed); h.Failures != 1 {
		t.Errorf("%d failures after a resume, want 1", h.Failures)
	}
}

func TestAMovedLimitChangesWhatIsSafeAndNotWhatWasCrossed(t *testing.T) {
	h := newHistory(t, "").measure(8, 8, 7).apply(journal.Entry{Kind: journal.Limit, Name: "loss", High: new(5.0)})
	if h.Trials.Kept(engine.Point{8}) || !h.PastLimit(engine.Point{8}) || h.Feedback[0].Observation.G[0] != 2 || h.Violations != 0 {
		t.Errorf("got %+v and %+v", h.Trials[0], h.Counts)
	}
}

func TestAnExcludedReadingVouchesForNothingUntilItIsTakenBack(t *testing.T) {
	h := newHistory(t, "").measure(8, 8, 1)
	revision := h.Revision
	if h.apply(journal.Entry{Kind: journal.Exclude, Measurement: 1}); h.Trials.Kept(engine.Point{8}) || !h.Feedback[0].Excluded || h.Revision == revision {
		t.Errorf("excluded: %+v", h.Trials[0])
	}
	if h.apply(journal.Entry{Kind: journal.Undo, Measurement: 1}); !h.Trials.Kept(engine.Point{8}) || h.Feedback[0].Excluded {
		t.Errorf("taken back: %+v", h.Trials[0])
	}
}

func TestAnEntryThatDoesNotFitIsRefused(t *testing.T) {
	for want, e := range map[string]journal.Entry{
		"answers no open move":  {Kind: journal.Result, ID: 1},
		"out of order":          {Kind: journal.Move, ID: 1, X: setting(8)},
		"knows no entry":        {Kind: "interlock"},
		"before the run's own":  {Kind: journal.Import, X: setting(8)},
		"no measurement 2":      {Kind: journal.Exclude, Measurement: 2},
		"not added or removed":  {Kind: journal.Limit, Name: "loss"},
		"within the problem's,": {Kind: journal.Range, Name: "x", Low: new(0.0), High: new(17.0)},
	} {
		if err := newHistory(t, "").measure(8, 8, 1).Apply(e); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", e, err, want)
		}
	}
}
