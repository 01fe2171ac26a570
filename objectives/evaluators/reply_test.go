package evaluators

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

type readings = map[string]float64

// sent is x = 3, mode = "a b".
var sent = engine.Point{3, 0}

func definition() *objectives.Definition {
	return &objectives.Definition{
		Problem: engine.Problem{
			Space:       engine.Space{{Name: "x", High: 100, Step: 1}, {Name: "mode", High: 1, Labels: []any{"a b", 2.0}}},
			Objective:   engine.Objective{Name: "y"},
			Constraints: []engine.Constraint{{Name: "g", Low: math.Inf(-1), High: 1}},
		},
		Constants: map[string]any{"c": 0.5},
	}
}

// expect compares a result with one whose Failure is a part of the reason wanted.
func expect(t *testing.T, name string, got, want objectives.Result) {
	t.Helper()
	if !maps.Equal(got.Readings, want.Readings) || !slices.Equal(got.Reached, want.Reached) || got.Wait != want.Wait ||
		!strings.Contains(got.Failure, want.Failure) || want.Failure == "" && got.Failure != "" {
		t.Errorf("%s\ngot  %+v\nwant %+v", name, got, want)
	}
}

func TestParseReply(t *testing.T) {
	for line, want := range map[string]objectives.Result{
		" 1.10E-05\r":                             {Readings: readings{"y": 1.1e-5}},
		"\ufeff\x1b[32m\"2\"\x1b[0m":              {Readings: readings{"y": 2}},
		`{"y": "1.5", "g": .5, "extra": 2}`:       {Readings: readings{"y": 1.5, "g": 0.5, "extra": 2}},
		`{"y": 1, "a": "NaN, \"", "b": [1, NaN]}`: {Readings: readings{"y": 1}},
		`{"y": 1, "g": -Infinity, "ok": True}`:    {Readings: readings{"y": 1}},
		`{"y": 1, "g": false}`:                    {Readings: readings{"y": 1}},
		`{"y": 1, "x": 3, "c": 0.5}`:              {Readings: readings{"y": 1}},
		`{"y": 1, "x": 3.2, "mode": 2.0}`:         {Readings: readings{"y": 1}, Reached: engine.Point{3.2, 1}},
		`{"y": 1, "x": NaN}`:                      {Readings: readings{"y": 1}, Failure: "x needs a number"},
		`{"y": NaN, "g": 7}`:                      {Readings: readings{"g": 7}, Failure: "y is NaN"},
		`{"y": null, "error": "no beam"}`:         {Failure: "no beam"},
		`{"y": 0, "g": 7, "error": "timed out"}`:  {Readings: readings{"y": 0, "g": 7}, Failure: "timed out"},
		`{"y": 0, "error": true}`:                 {Readings: readings{"y": 0}, Failure: "there was an error"},
		`{"y": 0, "error": 504}`:                  {Readings: readings{"y": 0}, Failure: "the error 504"},
		`{"y": 0, "error": {"code": 504}}`:        {Readings: readings{"y": 0}, Failure: `{"code":504}`},
		`{"y": 0, "error": ["timed out"]}`:        {Readings: readings{"y": 0}, Failure: "timed out"},
		`{"y": 1, "error": false}`:                {Readings: readings{"y": 1}},
		`{"y": 1, "error": 0}`:                    {Readings: readings{"y": 1}},
		`{"y": 1, "error": []}`:                   {Readings: readings{"y": 1}},
		`{'y': 1, 'error': None}`:                 {Readings: readings{"y": 1}},
		`{"wait": " no beam", "g": 7}`:            {Readings: readings{"g": 7}, Wait: "no beam"},
		`{"wait": true}`:                          {Wait: "the evaluator asks to wait"},
		`{"y": 1, "wait": 0.5}`:                   {Readings: readings{"y": 1, "wait": 0.5}},
		`{"y": 1, "wait": false}`:                 {Readings: readings{"y": 1}},
		`{"Y": 1}`:                                {Readings: readings{"Y": 1}, Failure: "has no y, only Y"},
		`{'y': np.float64(1.5), 'g': nan, 'a': array([1, 2]), 's': "it's", 't': (1, 2), 'x': None}`: {Readings: readings{"y": 1.5}},
		`{'y': 1, 'mode': np.str_('a b'), 'it\'s': np.int64(4)}`:                                    {Readings: readings{"y": 1, "it's": 4}},
		"\x1b]0;title\a\x1b[38:5:2mResult:\x1b(B\x1b[m {\"y\": 2}":                                  {Readings: readings{"y": 2}},
		"{\"y\": 1, \"d\xe9bit\": 2}":                                                               {Readings: readings{"y": 1, "débit": 2}},
		"np.float32(0.25)":                                                                          {Readings: readings{"y": 0.25}},
		`{"y": 1, "g": "0,5"}`:                                                                      {Readings: readings{"y": 1}, Failure: "a point for decimals"},
		`{"y": "1,234"}`:                                                                            {Failure: "without commas"},
		`{"error": " "}`:                                                                            {Failure: "has no y"},
		"1e999":                                                                                     {Failure: "not a finite number"},
		"-nan":                                                                                      {Failure: "not a finite number"},
	} {
		got, err := ParseReply(definition(), sent, line)
		if err != nil {
			t.Errorf("%s: %v", line, err)
		}
		expect(t, line, got, want)
	}
}

func TestAReadingNamedErrorIsNoFailure(t *testing.T) {
	def := definition()
	def.Observables = []string{"error"}
	got, _ := ParseReply(def, sent, `{"y": 1, "error": 0.2}`)
	expect(t, "an observable", got, objectives.Result{Readings: readings{"y": 1, "error": 0.2}})
}

func TestParseReplyRefusesWhatItCouldMisread(t *testing.T) {
	for _, line := range []string{"", "1,5", "1 2", "done", "[1]", "}", `{"y": 1,5}`, `{'y': 1,5}`, "{'y: 1}", "step 3", "inputs {'x': 3}", `{"y": 1} {"y": 2}`, `{"y": 1`} {
		if got, err := ParseReply(definition(), sent, line); err == nil {
			t.Errorf("%q was read as %+v", line, got)
		}
	}
}
