package exchange

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"flag"
	"maps"
	"math"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

func TestMain(m *testing.M) {
	flag.Set("rapid.seed", "1")
	flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

// awkward text means something else to YAML, to a spreadsheet or to an export's own columns.
var awkward = []string{
	"1e3", "yes", "null", "~", "007", "y", "Y", "index", "status", "status_", "note", "failure", "time", "xopt_error", "imported", "data", "type",
	"=1+1", "'=1+1", "+a", "-O2", "@sum", "a,b", "a;b", `say "x"`, "QUAD:LI21:B", "a: b", "# c", "température", "μ [mm]", "{a}", "*a", "total",
}

// drawRun returns a problem that the problem file's reader has accepted, and measurements of it.
func drawRun(t *rapid.T) (*objectives.Definition, []record.Measurement) {
	names := rapid.Permutation(awkward).Draw(t, "names")
	labels := rapid.Permutation(awkward).Draw(t, "labels")
	size := rapid.SampledFrom([]float64{1e-19, 1, 1e12, 1e30}).Draw(t, "size")
	space := engine.Space{
		{Name: names[0], Low: -size, High: 3 * size, MaxStep: size / 7, Unit: labels[3]},
		{Name: names[1], Low: size / 1e5, High: size, Log: true},
		{Name: names[2], Low: -2, High: 10, Step: rapid.SampledFrom([]float64{0.1, 3}).Draw(t, "step")},
		{Name: names[3], High: 3, Labels: []any{labels[0], labels[1], labels[2], true}},
		{Name: names[4], Low: -1, High: 8, Levels: []float64{-1, 0.5, 8}},
	}[:rapid.IntRange(1, 5).Draw(t, "knobs")]
	point := func() engine.Point {
		return space.Decode(rapid.SliceOfN(rapid.Float64Range(0, 1), len(space), len(space)).Draw(t, "u"))
	}
	def := &objectives.Definition{
		Problem: engine.Problem{
			Name: labels[4], Space: space, Objective: engine.Objective{Name: names[5], Maximize: rapid.Bool().Draw(t, "maximize")},
			Constraints: []engine.Constraint{{Name: names[6], Low: -size, High: rapid.SampledFrom([]float64{size, math.Inf(1)}).Draw(t, "high")}},
			Noise:       map[string]float64{names[6]: size / 3}, Safe: rapid.Bool().Draw(t, "safe"), Start: point(),
		},
		Constants:   map[string]any{names[8]: rapid.SampledFrom([]any{labels[5], int64(3), 3.0, size, false, objectives.JSON(`[1,{"a":null}]`)}).Draw(t, "constant")},
		Observables: names[7:8], Budget: rapid.IntRange(0, 9).Draw(t, "budget"), Method: "linebo", Settings: engine.Settings{"beta": "3"},
		Evaluator: objectives.EvaluatorSpec{Stream: []string{"serve", "1e3", "no"}},
	}
	file, err := problemfile.Marshal(def)
	if err == nil {
		def, err = problemfile.Parse("problem", file, "")
	}
	if err != nil {
		t.Fatal(err)
	}
	measurements := make([]record.Measurement, rapid.IntRange(0, 12).Draw(t, "rows"))
	for i := range measurements {
		m := record.Measurement{Index: i + 1, X: point(), Readings: map[string]float64{}, Notes: labels[i : i+1], Imported: i == 0}
		m.Reported = m.X
		for _, name := range names[5:rapid.IntRange(5, 8).Draw(t, "readings")] {
			m.Readings[name] = rapid.Float64().Draw(t, "reading")
		}
		if len(m.Readings) == 0 || rapid.Bool().Draw(t, "failed") {
			m.Failure = labels[i]
		}
		m.Excluded = rapid.IntRange(0, 4).Draw(t, "excluded") == 4
		measurements[i] = m
	}
	return def, measurements
}

// wantRows checks that all but the excluded measurements were imported, to the last digit.
func wantRows(t *rapid.T, def *objectives.Definition, measurements []record.Measurement, file []byte) {
	kept := slices.DeleteFunc(slices.Clone(measurements), func(m record.Measurement) bool { return m.Excluded })
	if !slices.EqualFunc(def.Imported, kept, func(row objectives.Row, m record.Measurement) bool {
		return slices.Equal(row.X, m.X) && maps.Equal(row.Readings, m.Readings) && row.Failure == m.Failure
	}) {
		t.Fatalf("read %v, with the notices %q, from\n%s", def.Imported, def.Notices, file)
	}
}

func TestXoptDumpReadsBackAsAProblemAndAsData(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		def, measurements := drawRun(t)
		var dump bytes.Buffer
		def.Budget = max(def.Budget, 1)
		if rapid.Bool().Draw(t, "linked") {
			def.Linked = map[string]string{"twin": def.Problem.Space[0].Name}
		}
		if _, err := WriteXopt(&dump, def, each(measurements), 5, rapid.SampledFrom([]XoptLayout{Xopt2, Xopt3}).Draw(t, "layout")); err != nil {
			t.Fatal(err)
		}
		got, err := problemfile.Parse("dump.yaml", dump.Bytes(), "")
		if err != nil {
			t.Fatalf("%v in\n%s", err, &dump)
		}
		wantRows(t, got, measurements, dump.Bytes())
		if got.Imported, got.Notices = nil, def.Notices; !reflect.DeepEqual(got, def) {
			t.Fatalf("read %+v, want %+v, from\n%s", got, def, &dump)
		}
		if len(measurements) > 0 {
			rows, err := problemfile.ParseData("dump.yaml", dump.Bytes())
			if err != nil || rows.AddTo(def) != nil {
				t.Fatalf("%v in\n%s", err, &dump)
			}
			wantRows(t, def, measurements, dump.Bytes())
		}
	})
}

func TestCSVReadsBackAndHoldsNoFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		def, measurements := drawRun(t)
		var file bytes.Buffer
		err := WriteCSV(&file, def, each(measurements))
		var rows *table.Table
		if err == nil {
			rows, err = table.Parse("run.csv", file.Bytes(), def)
		}
		if err == nil {
			err = rows.AddTo(def)
		}
		if err != nil {
			t.Fatalf("%v in\n%s", err, &file)
		}
		wantRows(t, def, measurements, file.Bytes())
		text, marked := strings.CutPrefix(file.String(), "\ufeff")
		if !marked && strings.ContainsAny(text, "éμ") {
			t.Fatalf("no byte-order mark in\n%s", text)
		}
		cells, _ := csv.NewReader(strings.NewReader(text)).ReadAll()
		for _, cell := range slices.Concat(cells...) {
			if _, err := strconv.ParseFloat(cell, 64); err != nil && strings.IndexAny(cell, "=+-@") == 0 {
				t.Fatalf("a spreadsheet would run %q", cell)
			}
		}
	})
}

func TestJSONReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		def, measurements := drawRun(t)
		var file bytes.Buffer
		var got struct {
			Problem      json.RawMessage
			Measurements []struct {
				X        map[string]any
				Readings map[string]float64
				Failure  string
				Imported bool
			}
		}
		if WriteJSON(&file, def, sessions.Summary{Problem: &def.Problem}, each(measurements)) != nil || json.Unmarshal(file.Bytes(), &got) != nil {
			t.Fatalf("not JSON: %s", &file)
		}
		if problem, err := problemfile.Parse("problem", got.Problem, ""); err != nil || !reflect.DeepEqual(problem, def) {
			t.Fatalf("read %+v, %v, want %+v", problem, err, def)
		}
		for i, m := range measurements {
			row := got.Measurements[i]
			same := maps.Equal(row.Readings, m.Readings) && row.Failure == m.Failure && row.Imported == m.Imported
			for k, v := range def.Problem.Space {
				same = same && engine.Text(row.X[v.Name]) == v.Text(m.X[k])
			}
			if !same {
				t.Fatalf("read %+v, want %+v", row, m)
			}
		}
	})
}

func TestValuesMeanTheSameInYAML11(t *testing.T) {
	got := flow([]any{1e-19, 1e21, 2.0, int64(2), json.Number("1e-7"), "no", "1e3", "a:b", "quad1", "\u0085", nil})
	if want := `[1.0e-19, 1.0e+21, 2.0, 2, 1.0e-07, "no", "1e3", "a:b", quad1, "\u0085", null]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestGuardSparesNegativeNumbersOnly(t *testing.T) {
	for text, guarded := range map[string]bool{"-1.5e-07": false, "-3": false, "a=b": false, "-3+A1": true, "+3": true, "\tx": true, "\rx": true, " =1": true} {
		if got := table.Guard(text); (got == "'"+text) != guarded {
			t.Errorf("%q is written as %q", text, got)
		}
	}
}
