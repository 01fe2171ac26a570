package guard

import (
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// history is a run's record, written one move at a time.
type history struct {
	*testing.T
	*record.Record
}

func newHistory(t *testing.T) history {
	def, err := problemfile.Parse("p.yaml", []byte(`
variables: {x: {domain: [0, 16], start: 8, max_step: 2}, n: {domain: [0, 4], step: 1, start: 0}}
rules: [x + n <= 12]
objectives: {y: maximize}
constraints: {loss: [less_than, 10]}
noise: {loss: 0.1}`), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return history{t, record.New("", journal.Header{Budget: 99}, def)}
}

func (h history) apply(e journal.Entry) history {
	h.Helper()
	if err := h.Apply(e); err != nil {
		h.Fatal(err)
	}
	return h
}

func (h history) send(x float64) history {
	return h.apply(journal.Entry{Kind: journal.Move, ID: h.NextID(), X: map[string]any{"x": x, "n": 0.0}})
}

func (h history) answer(e journal.Entry) history {
	e.ID = h.Last.ID
	return h.apply(e)
}

func (h history) measure(x, loss float64) history {
	return h.send(x).answer(journal.Entry{Kind: journal.Result, Readings: map[string]float64{"y": x, "loss": loss}})
}

func TestCheckRefusesWhatBreaksABoundAGridARuleOrARange(t *testing.T) {
	h := newHistory(t).measure(8, 1).apply(journal.Entry{Kind: journal.Range, Name: "x", Low: new(7.0), High: new(16.0)})
	for want, x := range map[string]engine.Point{
		"n cannot be set to 5":   {7, 5},
		"n cannot be set to 0.5": {8, 0.5},
		"in one step":            {10.000001, 0},
		"x + n <= 12":            {10, 3},
		"held to the range":      {6.5, 0},
	} {
		if err := Check(h.Record, x); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", x, err, want)
		}
	}
	if err := Check(h.Record, engine.Point{10, 2}); err != nil {
		t.Error(err)
	}
}

func TestAStepMustFitFromEveryPositionThatTheMachineMayBeIn(t *testing.T) {
	worked := map[string]float64{"y": 1, "loss": 1}
	at := func(x float64) map[string]any { return map[string]any{"x": x, "n": 0.0} }
	// Each follows a measurement at 8, and a move to sent. The next may go from low to high.
	for name, c := range map[string]struct {
		sent      float64
		answer    journal.Entry
		low, high float64
	}{
		"a move that worked":      {9, journal.Entry{Kind: journal.Result, Readings: worked}, 7, 11},
		"a move up that failed":   {9, journal.Entry{Kind: journal.Result, Failure: "tripped"}, 7, 10},
		"a move down that failed": {7, journal.Entry{Kind: journal.Result, Failure: "tripped"}, 6, 9},
		"a void move":             {9, journal.Entry{Kind: journal.Void}, 7, 10},
		"a move without a result": {9, journal.Entry{Kind: journal.Action, Action: journal.Resume}, 7, 10},
		"a read-back that agrees": {9, journal.Entry{Kind: journal.Result, Readings: worked, Reached: at(8.875)}, 7, 11},
		"a knob that fell short":  {9, journal.Entry{Kind: journal.Result, Readings: worked, Reached: at(8.5)}, 7, 10.5},
		"a knob that jumped":      {9, journal.Entry{Kind: journal.Result, Readings: worked, Reached: at(3)}, 1, 5},
		"a jump in an outage":     {9, journal.Entry{Kind: journal.Void, Reached: at(3)}, 1, 5},
		"a knob moved by hand":    {9, journal.Entry{Kind: journal.Position, X: at(3)}, 1, 5},
	} {
		h := newHistory(t).measure(8, 1).send(c.sent).answer(c.answer)
		for x := 0.0; x <= 12; x += 0.25 {
			want := c.low <= x && x <= c.high
			if err := Check(h.Record, engine.Point{x, 0}); (err == nil) != want || h.Position.Fits(h.Task.Space, engine.Point{x, 0}) != want {
				t.Errorf("after %s, %v: %v", name, x, err)
			}
			if got := Shorten(h.Task.Space, h.Position, engine.Point{x, 0}); got[0] != min(max(x, c.low), c.high) {
				t.Errorf("after %s, %v is shortened to %v", name, x, got)
			}
		}
	}
}

func TestTheResponseToACrossing(t *testing.T) {
	// Each pair is a setting and its loss, after 8 and 9 have kept the limit of 10.
	for name, c := range map[string]struct {
		readings [][2]float64
		want     Response
	}{
		"at a new setting":       {[][2]float64{{10, 30}}, GoBack},
		"on the way back too":    {[][2]float64{{11, 30}, {10, 30}}, GoToNearest},
		"at a known setting":     {[][2]float64{{9, 30}}, MeasureAgain},
		"twice, clearly":         {[][2]float64{{9, 30}, {9, 30}}, Halt},
		"twice, within noise":    {[][2]float64{{9, 10.1}, {9, 10.1}}, GoBack},
		"five in a row":          {[][2]float64{{1, 11}, {2, 11}, {3, 11}, {4, 11}, {5, 11}}, GoToNearest},
		"six in a row":           {[][2]float64{{1, 11}, {2, 11}, {3, 11}, {4, 11}, {5, 11}, {6, 11}}, Halt},
		"one after a good spell": {[][2]float64{{9, 30}, {9, 1}, {9, 30}}, MeasureAgain},
	} {
		h := newHistory(t).measure(8, 1).measure(9, 1)
		for _, r := range c.readings {
			h.measure(r[0], r[1])
		}
		if got := Respond(h.Problem, h.Trials); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestAKnobThatBecomesActiveStepsFromWhereItWasLastSent(t *testing.T) {
	def, err := problemfile.Parse("p.yaml", []byte(`
variables: {on: {values: [0, 1], start: 1}, x: {domain: [0, 16], start: 1, max_step: 2, when: on == 1}}
objectives: {y: maximize}`), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	h := history{t, record.New("", journal.Header{Budget: 99}, def)}
	for _, x := range []map[string]any{{"on": 1.0, "x": 2.0}, {"on": 0.0}} {
		if err := Check(h.Record, engine.Point{0, 8}); err != nil {
			t.Errorf("it cannot be switched off: %v", err)
		}
		h.apply(journal.Entry{Kind: journal.Move, ID: h.NextID(), X: x}).answer(journal.Entry{Kind: journal.Result, Readings: map[string]float64{"y": 1}})
	}
	for x := range 17 {
		if err := Check(h.Record, engine.Point{1, float64(x)}); (err == nil) != (x <= 4) {
			t.Errorf("%v: %v", x, err)
		}
	}
}
