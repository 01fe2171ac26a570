package exchange

import (
	"encoding/csv"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

var problem = &objectives.Definition{Problem: engine.Problem{
	Space:       engine.Space{{Name: "time", High: 1}, {Name: "level", High: 1, Labels: []any{"-O2", "=1+1"}}},
	Objective:   engine.Objective{Name: "y"},
	Constraints: []engine.Constraint{{Name: "y"}, {Name: "loss"}},
}}

func TestCSVLayout(t *testing.T) {
	var out strings.Builder
	err := WriteCSV(&out, problem, each([]record.Measurement{
		{Index: 1, Reported: engine.Point{0.5, 0}, Readings: map[string]float64{"y": 1e-19, "loss": 2, "extra": 3}, Crossed: true},
		{Index: 2, Reported: engine.Point{1, 1}, Readings: map[string]float64{"loss": -4}, Failure: `said "no", twice`},
	}))
	want := `index,status,time,level,y,loss,extra,crossed,failure,why,time_
1,ok,0.5,'-O2,1e-19,2,3,true,,,
2,failed,1,'=1+1,,-4,,false,"said ""no"", twice",,
`
	if err != nil || out.String() != want {
		t.Errorf("got %v and\n%s", err, &out)
	}
}

func TestCSVNumbersReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64().Draw(t, "x")
		var out strings.Builder
		WriteCSV(&out, problem, each([]record.Measurement{{Reported: engine.Point{x, 0}, Readings: map[string]float64{"y": x}}}))
		rows, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range []string{rows[1][2], rows[1][4]} {
			if got, err := strconv.ParseFloat(cell, 64); err != nil || got != x {
				t.Fatalf("%v was written as %q", x, cell)
			}
		}
	})
}

func TestExportsKeepWhatTheOperatorChanged(t *testing.T) {
	froze := []record.Change{{After: 1, Kind: "freeze", Text: "froze time at 1"}}
	measurements := []record.Measurement{
		{Index: 1, Reported: engine.Point{1, 0}, Readings: map[string]float64{"y": 1, "loss": 2}, Excluded: true, Notes: []string{"=trip"}},
		{Index: 2, Reported: engine.Point{1, 0}, Readings: map[string]float64{"y": 3, "loss": 2}, Changes: froze,
			Original: &record.Original{Readings: map[string]float64{"y": 30, "loss": 2}}},
	}
	var out strings.Builder
	want := `index,status,time,level,y,loss,crossed,failure,why,time_,original_y,note,changes
1,excluded,1,'-O2,1,2,false,,,,,'=trip,
2,ok,1,'-O2,3,2,false,,,,30,,froze time at 1
`
	if err := WriteCSV(&out, problem, each(measurements)); err != nil || out.String() != want {
		t.Errorf("got %v and\n%s", err, &out)
	}
	out.Reset()
	err := WriteJSON(&out, problem, sessions.Summary{Problem: &problem.Problem, Changes: froze}, each(measurements))
	for _, part := range []string{`"status": "excluded"`, `"y": 30`, `"=trip"`, `"text": "froze time at 1"`} {
		if !strings.Contains(out.String(), part) {
			t.Errorf("got %v, and no %s in\n%s", err, part, &out)
		}
	}
}

func each(measurements []record.Measurement) Rows {
	return func(yield func(*record.Measurement) bool) {
		for i := 0; i < len(measurements) && yield(&measurements[i]); i++ {
		}
	}
}
