package record

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/vernier/vernier/internal/testlength"
	"github.com/vernier/vernier/sessions/journal"
)

// holdFew makes a run of a few hundred measurements a long one.
func holdFew(t *testing.T) {
	usual := held
	t.Cleanup(func() { held = usual })
	held.newest, held.unsettled, held.opening, held.reopening, held.sample, held.crossings, held.outageEnds = 40, 8, 6, 3, 8, 4, 3
}

const trackedProblem = `{"variables":{"x":{"domain":[0,%d],"start":0.5}},"objectives":{"y":"min"},"constraints":{"g":["less_than",0.9]},"track":true}`

// randomJournal is that of a tracking run with faults, outages, scans, amendments and the operator's edits. With
// farBack, an edit of one measurement may name any, and not only a recent one.
func randomJournal(seed uint64, steps int, farBack bool) []byte {
	random, now := rand.New(rand.NewPCG(seed, 1)), time.Date(2026, 1, 5, 9, 0, 0, 0, time.UTC)
	var text bytes.Buffer
	header := journal.Header{Format: 1, Problem: fmt.Appendf(nil, trackedProblem, 1), Method: "auto", Chosen: "safe-linebo", Budget: 1e6}
	json.NewEncoder(&text).Encode(header)
	whole := &Loader{Whole: true}
	whole.Header(header)
	r := whole.Record
	add := func(e journal.Entry) {
		now = now.Add(time.Second)
		e.Time = now
		if m, err := r.Measurement(e.Measurement); err == nil && (e.Kind == journal.Exclude || e.Kind == journal.Correct) && m.Excluded {
			e.Kind = journal.Undo
		}
		if err := r.Apply(e); err != nil {
			panic(err)
		}
		json.NewEncoder(&text).Encode(e)
	}
	chance := func(oneIn int) bool { return random.IntN(oneIn) == 0 }
	point := func() map[string]any { return setting(float64(random.IntN(1000)) / 1000) }
	readings := func() map[string]float64 { return map[string]float64{"y": random.Float64(), "g": random.Float64()} }
	outage := 0
	for id := 1; id <= steps; id++ {
		line := (id + 1) / 2
		if id%2 == 1 || r.Lines[line] == nil {
			add(journal.Entry{Kind: journal.Line, Line: line, Origin: map[string]float64{"x": random.Float64()}, Direction: map[string]float64{"x": 1}})
		}
		add(journal.Entry{Kind: journal.Move, ID: id, X: point(), Purpose: "search", Line: line, Expected: new(0.5), ExpectedSD: new(0.1),
			ExpectedLimits: map[string]journal.Belief{"g": {Mean: 0.5, SD: 0.2}}})
		switch {
		case chance(60):
			add(journal.Entry{Kind: journal.Action, Action: journal.Resume})
		case chance(20):
			add(journal.Entry{Kind: journal.Void, ID: id, Why: "no beam", Readings: readings()})
		case chance(20):
			add(journal.Entry{Kind: journal.Result, ID: id, Failure: "tripped"})
		default:
			add(journal.Entry{Kind: journal.Result, ID: id, Readings: readings()})
		}
		n := r.Count()
		if n == 0 {
			continue
		}
		if chance(150) {
			outage = 30
		}
		if outage--; outage > 0 {
			add(journal.Entry{Kind: journal.Suspect, Measurement: n, Why: "taken during an outage or a change"})
		}
		named := max(n-random.IntN(3), 1)
		if farBack {
			named = 1 + random.IntN(n)
		}
		switch from := 1 + random.IntN(n); random.IntN(120) {
		case 0:
			add(journal.Entry{Kind: journal.Exclude, Measurement: named})
		case 1:
			add(journal.Entry{Kind: journal.Correct, Measurement: named, Readings: readings()})
		case 2:
			add(journal.Entry{Kind: journal.Note, Measurement: named, Note: "odd"})
		case 3:
			add(journal.Entry{Kind: journal.Suspect, Measurement: named, Why: "an outlier"})
		case 4:
			add(journal.Entry{Kind: journal.ExcludeRange, Measurement: from, Through: min(from+random.IntN(60), n)})
		case 5:
			add(journal.Entry{Kind: journal.IncludeRange, Measurement: from, Through: min(from+random.IntN(200), n)})
		case 6:
			add(journal.Entry{Kind: journal.Limit, Name: "g", High: new(0.8 + random.Float64()/5)})
		case 7:
			add(journal.Entry{Kind: journal.Import, Who: journal.Operator, X: point(), Readings: readings()})
		case 8:
			add(journal.Entry{Kind: journal.Reject, X: point()})
		case 9:
			add(journal.Entry{Kind: journal.Restart, X: point(), Why: "moved"})
		case 10:
			add(journal.Entry{Kind: journal.Scan, Name: "x", Low: new(0.0), High: new(1.0), Points: 3})
		case 11:
			add(journal.Entry{Kind: journal.Range, Name: "x", Low: new(0.0), High: new(0.99)})
		case 12:
			problem := fmt.Appendf(nil, trackedProblem, 1+random.IntN(2))
			add(journal.Entry{Kind: journal.Amend, Method: "auto", Chosen: "safe-linebo", Amendment: &journal.Amendment{Problem: problem}})
		default:
			if r.InProcedure() && chance(5) {
				add(journal.Entry{Kind: journal.Outcome, Why: "done"})
			} else if chance(3) {
				add(journal.Entry{Kind: journal.Best, X: point(), Objective: new(random.Float64())})
			}
		}
	}
	return text.Bytes()
}

func writeFile(t *testing.T, path string, data []byte) string {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t *testing.T, loader *Loader) *Record {
	t.Helper()
	r, err := loader.Load()
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestThinningChangesNoCountAndLosesNoMeasurement(t *testing.T) {
	holdFew(t)
	path := filepath.Join(t.TempDir(), "run.jsonl")
	for seed := range uint64(testlength.Count(4, 24)) {
		farBack := seed%4 == 0
		writeFile(t, path, randomJournal(seed, 500, farBack))
		whole := load(t, &Loader{Path: path, Whole: true})
		review, err := LoadAll(path)
		if err != nil {
			t.Fatal(err)
		}
		if whole.Dropped > 0 || review.Dropped < 100 && !farBack || review.Dropped+len(review.Measurements) != len(whole.Measurements) {
			t.Errorf("seed %d: %d dropped and %d held, of %d", seed, review.Dropped, len(review.Measurements), len(whole.Measurements))
		}
		overall := func(r *Record) string {
			return dump(r.Counts, r.Logbook, r.Best, r.Position, r.Failures, r.Progress, r.Start(), r.Present(), r.Remaining())
		}
		if got, want := overall(review.Record), overall(whole); got != want {
			t.Errorf("seed %d: %s", seed, difference(got, want))
		}
		if whole.Scan != nil {
			profile := func(r *Record) string { return dump(r.Scan.Profile(r.Problem, r.Measurements).Curve("y")) }
			if got, want := profile(review.Record), profile(whole); got != want {
				t.Errorf("seed %d: the scan: %s", seed, difference(got, want))
			}
		}
		exported := func(m Measurement) string {
			m.BestReading, m.Delivered = 0, 0
			return dump(m)
		}
		count := 0
		for m := range review.All {
			if got, want := exported(*m), exported(whole.Measurements[count]); got != want {
				t.Fatalf("seed %d: measurement %d: %s", seed, count+1, difference(got, want))
			}
			count++
		}
		if err := review.Close(); err != nil || count != len(whole.Measurements) {
			t.Errorf("seed %d: %d of %d measurements, and %v", seed, count, len(whole.Measurements), err)
		}
	}
}

// steady is a run that nobody edits. Reading gives the objective and the reading that has a limit of 10.
func steady(t *testing.T, steps int, reading func(step int) (y, loss float64), after func(history)) history {
	h := newHistory(t, "")
	h.Path, h.Chosen = "run.jsonl", "safe-linebo"
	for step := 1; step <= steps; step++ {
		y, loss := reading(step)
		h.answer(float64(step%1600)/100, journal.Entry{Kind: journal.Result, Readings: map[string]float64{"y": y, "loss": loss}})
		after(h)
	}
	return h
}

func TestAThinnedRecordStaysSmallAndKeepsItsCurves(t *testing.T) {
	holdFew(t)
	held.opening = DeliveryMemory
	random, most := rand.New(rand.NewPCG(1, 2)), 0
	var all []Measurement
	h := steady(t, 5000, func(step int) (float64, float64) {
		return float64(step)/100 + random.NormFloat64(), 11 * random.Float64()
	}, func(h history) {
		all, most = append(all, h.Measurements[len(h.Measurements)-1]), max(most, len(h.Feedback), len(h.crossings))
	})
	if most > 150 || h.Measurements[0].Index != 1 {
		t.Errorf("the record held up to %d results, and begins at %d", most, h.Measurements[0].Index)
	}
	for index := 1024; index <= 4096; index += 1024 {
		if m := Find(h.Measurements, index); m == nil || dump(*m) != dump(all[index-1]) {
			t.Errorf("measurement %d is %+v, want %+v", index, m, all[index-1])
		}
	}
	if got, want := dump(h.Measurements[len(h.Measurements)-40:]), dump(all[len(all)-40:]); got != want {
		t.Error(difference(got, want))
	}
	crossed := slices.DeleteFunc(all, func(m Measurement) bool { return !m.Crossed })
	if h.Violations != len(crossed) {
		t.Errorf("%d crossings, want %d", h.Violations, len(crossed))
	}
}

func TestAnOldCrossingStillBarsItsSetting(t *testing.T) {
	holdFew(t)
	h := steady(t, 500, func(step int) (float64, float64) { return 0, map[bool]float64{true: 20}[step == 33] }, func(history) {})
	if !h.PastLimit([]float64{0.33}) || Find(h.Measurements, 34) != nil {
		t.Errorf("the crossings are %v, and %d were dropped", h.crossings, h.Dropped)
	}
}

func TestALongOutageDoesNotDisplaceWhatTheModelKnew(t *testing.T) {
	holdFew(t)
	h := steady(t, 1000, func(int) (float64, float64) { return 0, 0 }, func(h history) {
		if h.Count() > 200 {
			h.apply(journal.Entry{Kind: journal.Suspect, Measurement: h.Count(), Why: "taken during an outage or a change"})
		}
	})
	if before := Between(h.Measurements, 161, 203); len(before) != 43 || h.Task.Past.Settled > 200 || len(h.Measurements) > 130 {
		t.Errorf("%d held, %d of them around the outage's beginning, and settled up to %d", len(h.Measurements), len(before), h.Task.Past.Settled)
	}
}

func TestOnlyALineMethodWithAJournalIsThinned(t *testing.T) {
	holdFew(t)
	for name, change := range map[string]func(history){
		"no journal":   func(h history) { h.Path = "" },
		"a tree":       func(h history) { h.Chosen = "soo" },
		"a big window": func(h history) { h.Settings = map[string]string{"window": "100"} },
	} {
		if h := steady(t, 200, func(int) (float64, float64) { return 0, 0 }, change); h.Dropped > 0 {
			t.Errorf("with %s, %d were dropped", name, h.Dropped)
		}
	}
}
