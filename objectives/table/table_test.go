package table_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/objectives/table"
)

const (
	simple = "{variables: {x: [-5000, 5000]}, objectives: {y: minimize}}"
	pump   = `
variables:
  débit: {domain: [-2, 2], unit: A}
  n: {domain: [1, 200], step: 1}
  mode: {values: [fast, "=slow", 3, true]}
constants: {gun: 375}
objectives: {y: maximize}
constraints: {loss: [less_than, 1]}
safe: false`
)

func load(t testing.TB, problem, text string) (*objectives.Definition, error) {
	t.Helper()
	def, err := problemfile.Parse("p", []byte(problem), "")
	if err != nil {
		t.Fatal(err)
	}
	raw, err := table.Parse("t.csv", []byte(text), def)
	if err != nil {
		return nil, err
	}
	return def, raw.AddTo(def)
}

func rowsOf(def *objectives.Definition) string {
	var rows []string
	for _, row := range def.Imported {
		rows = append(rows, strings.TrimSpace(fmt.Sprint(row.X, " ", row.Readings, " ", row.Failure)))
	}
	return strings.ReplaceAll(strings.Join(rows, "; "), "map", "")
}

func TestEveryWayOfSavingGivesTheSameRows(t *testing.T) {
	const clean = "débit,n,mode,y,loss\n-0.5,99,fast,0.000011,0.25\n1.125,7,=slow,1234.5,0.5\n"
	const want = "[-0.5 99 0] [loss:0.25 y:1.1e-05]; [1.125 7 1] [loss:0.5 y:1234.5]"
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(replace(",", "\t", "\n", "\r\n"))
	legacy, _ := charmap.Windows1252.NewEncoder().String(clean)
	for name, text := range map[string]string{
		"clean": clean, "BOM": "\ufeff" + clean, "UTF-16": wide, "code page": legacy, "CR": replace("\n", "\r"),
		"semicolons":  replace(",", ";", ".", ","),
		"sep line":    "sep=:\n" + replace(",", ":"),
		"title":       "\"Pump\" scan, Monday, by hand, again, and again, twice\nOperator,A\n,,,,\n\n" + clean,
		"blank rows":  replace("\n", "\n,,,,\n \n"),
		"padded":      replace(",", " , ", "fast", `"FAST"`),
		"headers":     replace("débit", "DE\u0301BIT [A]", "loss", " Loss\u00a0"),
		"spellings":   replace("0.000011", "1.10E-05", "-0.5", "−.5", "99", "99.0", "1234.5", `"1,234.5"`, "=slow", "'=slow"),
		"extra comma": replace("\n", ",\n"),
		"joined":      replace("0.25\n", "0.25\ndébit,n,mode,y,loss\n"),
		"NumPy":       "# " + clean,
		"Optuna": ",number,value,params_mode,params_débit,params_n,user_attrs_loss,system_attrs_a,state\n" +
			"0,0,1.1e-05,fast,-0.5,99.0,0.25,\"{'a': 1, 'b': \"\"2\"\"}\",COMPLETE\n1,1,1234.5,=slow,1.125,7.0,0.5,,COMPLETE\n2,2,9,fast,0,1,0,,PRUNED\n",
		"dashboard": "Number,State,Value,Param débit,Param n,Param mode,UserAttribute loss\n0,Complete,1.1e-5,-0.5,99,fast,0.25\n1,Complete,1234.5,1.125,7,=slow,0.5\n2,Running,,0,1,fast,\n",
		"Ax":        "trial_index,arm_name,trial_status,y,loss,débit,n,mode\n0,0_0,COMPLETED,1.1e-5,0.25,-0.5,99,fast\n1,1_0,COMPLETED,1234.5,0.5,1.125,7,=slow\n2,2_0,ABANDONED,,,0,1,fast",
	} {
		if def, err := load(t, pump, text); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := rowsOf(def); got != want {
			t.Errorf("%s: %s\n%q", name, got, def.Notices)
		}
	}
}

func TestRowsKeepTheirMeaningAndAreAccountedFor(t *testing.T) {
	def, err := load(t, pump, `débit,n,mode,gun,y,loss,status,xopt_error,xopt_error_str,colour
0,1,3.0,375.0,1,,ok,False,,red
0,1,TRUE,,2,5,,True,"Traceback
ValueError: no beam",red
3,1.5,fast,375,3,0,ok,False,,red
0,1,fast,375,NaN,0.5,ok,False,,red
0,1,fast,380,1,0,ok,False,,red
0,1,fast,380,1,0,ok,False,,red
0,1,fast,375,1,0,excluded,False,,red
0,1,fast,375,1,0,iffy,False,,red
0,,fast,375,1,0,ok,False,,red
0,1,warp,375,1,0,ok,False,,red
0,1,fast,375,1,>9,ok,False,,red
`)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := rowsOf(def), "[0 1 2] [y:1]; [0 1 3] [loss:5 y:2] ValueError: no beam; [3 1.5 0] [loss:0 y:3]; [0 1 0] [loss:0.5] no reading of y"; got != want {
		t.Errorf("rows: %s", got)
	}
	want := `used 4 of 11 rows, 2 of them as failed measurements
2 rows not used (lines 7-8): gun differs from the problem's 375
1 row not used (line 9): excluded by the operator
1 row not used (line 10): the status "iffy" is not known: write ok or failed
1 row not used (line 11): no setting of n
1 row not used (line 12): mode has no value "warp"
1 row not used (line 13): loss is not a number
1 row used (line 2): no reading of loss, so not counted as within the limits
1 row used (line 5): outside a range or off a grid, so only the model learns from it: never recommended or sent
1 row used (line 6): no reading of y, so taken as failed
columns not used: colour`
	if got := strings.ReplaceAll(strings.Join(def.Notices, "\n"), "t.csv: ", ""); got != want {
		t.Errorf("notices:\n%s", got)
	}
}

func TestOtherCellsSettleAMark(t *testing.T) {
	for text, want := range map[string]float64{
		"x,y\n1.234,1": 1.234, "x\ty\n1.234\t1": 1.234, "x;y\n1,234;0,5": 1.234, "x;y\n1.234;0.5": 1.234,
		"x;y\n1.234;1\n12,5;1": 1234, "x,y\n\"1,234\",1\n12.5,1": 1234, "x;y\n1 234,5;1": 1234.5,
	} {
		if def, err := load(t, simple, text); err != nil || def.Imported[0].X[0] != want {
			t.Errorf("%q: %v, %v", text, def, err)
		}
	}
}

func TestRefusalsNameTheLineAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"x;y\n1;1\n1,234;2":          `t.csv:3: x is "1,234", which could be 1.234 or 1234`,
		"x;y\n1.234;2":               `t.csv:2: x is "1.234", which could be`,
		"x\ty\n1.234\t0,5":           `t.csv:2: x is "1.234", which could be`,
		"x,y\n1,5,2,5":               "t.csv:2: the row has 4 cells and the header in line 1 has 2",
		"x,y\n1,\"2\n3,4":            "t.csv:2: a cell opens with a quote",
		"x,y,z\n1,2,\"a\n3,4,\"b\"":  "t.csv:2: a cell opens with a quote",
		"x,params_x,y\n1,2,3":        `t.csv:1: column 1 ("x") and column 2 ("params_x") could both be x`,
		"x,y, Y\n1,2,3":              "could both be y",
		"params_x,values_0,values_1": "no column for the objective y",
		"1,2\n3,4":                   "no header was found",
		"\n":                         "the file is empty",
		"PK\x03\x04":                 "save the sheet as CSV",
	} {
		if _, err := load(t, simple, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
	if _, err := load(t, simple, "x,y\n"+strings.Repeat("1,", 20_001)); err == nil || !strings.Contains(err.Error(), "limit of 20000 columns") {
		t.Errorf("a wide row: %v", err)
	}
	if _, err := load(t, pump, "débit (mA),n,mode,y\n1,1,fast,1"); err == nil || !strings.Contains(err.Error(), "is in mA") {
		t.Errorf("another unit: %v", err)
	}
	_, err := load(t, simple, "z,y\n1,2")
	if _, ok := errors.AsType[*table.MissingError](err); !ok {
		t.Errorf("a missing column: %v", err)
	}
}

func TestNamesThatBookkeepingAlsoUses(t *testing.T) {
	const problem = "{variables: {duration: [0, 9], status: [0, 9], k: [0, 9], K: [0, 9]}, objectives: {y: minimize}}"
	for _, text := range []string{
		"value,duration,params_duration,params_status,params_K,params_k,state\n5,0 days,1,2,4,3,FAIL",
		"index,status_,duration,status,k,K,y\n1,failed,1,2,3,4,5",
	} {
		if def, err := load(t, problem, text); err != nil || rowsOf(def) != "[1 2 3 4] [y:5] marked as failed" {
			t.Errorf("%q: %v, %v", text, def, err)
		}
	}
}

func drafted(text string) (*objectives.Definition, error) {
	raw, err := table.Parse("t.csv", []byte(text), nil)
	if err != nil {
		return nil, err
	}
	draft, _, err := raw.Draft()
	if err != nil {
		return nil, err
	}
	def, err := problemfile.Parse("draft", draft, "")
	if err != nil {
		return nil, err
	}
	return def, raw.AddTo(def)
}

const study = `Study 4,,,,,,,
number,value_accuracy,datetime_start,params_lr,params_layers,params_kind,params_seed,state
0,0.8,18:02.5,1e-5,2.0,"a: b",7,COMPLETE
1,0.9,22:59.7,2e-4,8.0,no,7,COMPLETE
2,,25:06.8,1e-2,3.0,no,7,FAIL
3,,25:06.8,5,3.0,no,7,RUNNING
`

func TestDraft(t *testing.T) {
	def, err := drafted(study)
	if err != nil {
		t.Fatal(err)
	}
	want := engine.Space{{Name: "lr", Low: 1e-5, High: 1e-2, Log: true}, {Name: "layers", Low: 2, High: 8, Step: 1}, {Name: "kind", High: 1, Labels: []any{"a: b", "no"}}}
	if p := def.Problem; fmt.Sprint(p.Space) != fmt.Sprint(want) || p.Objective != (engine.Objective{Name: "accuracy", Maximize: true}) ||
		def.Constants["seed"] != int64(7) || len(def.Imported) != 3 {
		t.Errorf("%+v", def)
	}
	for text, objective := range map[string]string{
		"Operator,A\nthreads,time\n1,2.5\n2,1.5":                   "time",
		"a,b,c\n[A],[A],[V]\n1,2,3\n2,3,4":                         "c",
		"arm_name,branin,a,b\n0_0,1,2,3\n1_0,2,3,4":                "branin",
		"index,status,a,out,more\n1,ok,1,2,3\n2,failed,2,,":        "out",
		"a [mm];loss;more\n1,5;2;3\n2,5;3;4":                       "loss",
		"who,a,out,comment\nab,1,2,x\ncd,2,3,\nef,3,4,\ngh,4,5,ok": "out",
	} {
		if def, err := drafted(text); err != nil || def.Problem.Objective.Name != objective {
			t.Errorf("%q: %+v, %v", text, def, err)
		}
	}
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{
		study, "débit,n,mode,y,loss,gun\n1,2,fast,3,4,375\n", "sep=;\ntitle\ndébit;n;mode;y\n\"1,5\";1.234;'=slow;−1e3\n",
		"\xff\xfea\x00,\x00b\x00\n\x001\x00,\x002\x00", "a\tb [A]\txopt_error\n1\t2\tTrue\n3\t\"4\"\tFalse",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		matched, matchErr := load(t, pump, text)
		draft, draftErr := drafted(text)
		for def, err := range map[*objectives.Definition]error{matched: matchErr, draft: draftErr} {
			if err != nil {
				if message := err.Error(); !strings.HasPrefix(message, "t.csv") && !strings.HasPrefix(message, "draft") {
					t.Fatalf("the error names no file: %v", err)
				}
				continue
			}
			for _, row := range def.Imported {
				numbers := def.Problem.Space.Encode(row.X)
				for _, y := range row.Readings {
					numbers = append(numbers, y)
				}
				_, read := row.Readings[def.Problem.Objective.Name]
				if slices.ContainsFunc(numbers, func(x float64) bool { return !engine.Finite(x) }) || !read && row.Failure == "" {
					t.Fatalf("unsound row %+v", row)
				}
			}
		}
	})
}
