package problemfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

func checkRoundTrip(t interface{ Fatalf(string, ...any) }, def *objectives.Definition) {
	data, err := Marshal(def)
	if err != nil || !json.Valid(data) || bytes.ContainsRune(data, '\n') {
		t.Fatalf("Marshal gave %s, %v", data, err)
	}
	back, err := Parse("journal", data, def.Dir)
	if err != nil {
		t.Fatalf("%s\n%v", data, err)
	}
	if back.Notices = def.Notices; !reflect.DeepEqual(back, def) {
		t.Fatalf("%s\ngot  %+v\nwant %+v", data, back, def)
	}
}

var (
	anyNumber = rapid.Float64Range(-1e30, 1e30)
	anyScalar = rapid.OneOf(rapid.String().AsAny(), rapid.Bool().AsAny(), anyNumber.AsAny(),
		rapid.SampledFrom([]any{"null", "1", "true", 2.0}))
)

func drawVariable(t *rapid.T, name string) engine.Variable {
	v := engine.Variable{Name: name, Unit: rapid.String().Draw(t, "unit")}
	v.Low = rapid.Float64Range(1e-9, 100).Draw(t, "low")
	v.High = v.Low + rapid.Float64Range(1, 1e6).Draw(t, "width")
	switch rapid.IntRange(0, 3).Draw(t, "kind") {
	case 0:
		v.Log, v.MaxStep = rapid.Bool().Draw(t, "log"), rapid.Float64Range(0, 9).Draw(t, "max step")
	case 1:
		v.Step = rapid.Float64Range(1e-3, 0.9).Draw(t, "step")
	case 2:
		v.Levels = slices.Sorted(slices.Values(rapid.SliceOfNDistinct(anyNumber, 1, 5, rapid.ID).Draw(t, "levels")))
		v.Low, v.High = v.Levels[0], v.Levels[len(v.Levels)-1]
	case 3:
		v.Labels, v.Low, v.High = []any{"a label", anyScalar.Draw(t, "label")}, 0, 1
	}
	return v
}

func TestMarshalRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		repeats := rapid.IntRange(0, 50).Draw(t, "repeats")
		def := &objectives.Definition{
			Constants: map[string]any{"c": anyScalar.Draw(t, "constant"), "<<": rapid.Int64().Draw(t, "whole")},
			Evaluator: objectives.EvaluatorSpec{Repeats: repeats, Timeout: time.Duration(rapid.Int64Min(0).Draw(t, "timeout"))},
			Problem: engine.Problem{
				Name: rapid.String().Draw(t, "name"), Safe: rapid.Bool().Draw(t, "safe"),
				Objective:   engine.Objective{Name: "y", Maximize: rapid.Bool().Draw(t, "maximize")},
				Constraints: []engine.Constraint{{Name: "g", Low: anyNumber.Draw(t, "limit"), High: math.Inf(1)}},
				Noise:       map[string]float64{"y": rapid.Float64Range(0, 1e9).Draw(t, "noise") / averaging(repeats)},
			},
		}
		started := rapid.Bool().Draw(t, "started")
		for i := range rapid.IntRange(1, 4).Draw(t, "variables") {
			v := drawVariable(t, fmt.Sprintf("v%s%d", rapid.String().Draw(t, "name"), i))
			def.Problem.Space = append(def.Problem.Space, v)
			if started {
				def.Problem.Start = append(def.Problem.Start, v.Decode(rapid.Float64Range(0, 1).Draw(t, "start")))
			}
		}
		checkRoundTrip(t, def)
	})
}

// FuzzParse checks that no file panics the reader, and that a journal can store any that it takes.
func FuzzParse(f *testing.F) {
	f.Add([]byte(injector))
	f.Add(Template())
	f.Add([]byte(`{"variables": {"\ud83d\ude00": [0, 1]}, "objectives": {"y": "min"}, "evaluator": {"manual": true}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if def, err := Parse("p", data, ""); err == nil {
			checkRoundTrip(t, def)
		}
	})
}
