package problemfile

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/vernier/vernier/objectives"
)

func readWith(text string, options Options) (*objectives.Definition, error) {
	return source{checkRegistry: true, options: options}.read("p", []byte(text))
}

func mustRead(t *testing.T, text string, options Options) *objectives.Definition {
	t.Helper()
	def, err := readWith(text, options)
	if err != nil {
		t.Fatalf("%s\n%v", text, err)
	}
	return def
}

// wantSame compares a definition with that of one of Vernier's own files.
func wantSame(t *testing.T, def *objectives.Definition, own string) {
	t.Helper()
	got, _ := Marshal(def)
	want, _ := Marshal(mustRead(t, own, Options{}))
	if string(got) != string(want) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

const oldXopt = `
xopt: {max_evaluations: 40, verbose: true}
algorithm: {name: cnsga}
vocs:
  name: gun
  description: null
  templates: {deck: gun.in}
  variables: {"SOL:1:B": [0, 2], phase: [-10, 10]}
  objectives: {emittance: MINIMIZE}
  constraints: null
  linked_variables: {"SOL:2:B": "SOL:1:B"}
  constants: {deck: gun.in, grid: [8, 8.0], seed: null}
`

const typedXopt = `
stopping_condition: {name: MaxEvaluationsCondition, max_evaluations: 70}
generator:
  name: ucb
  vocs:
    variables:
      b: {type: ContinuousVariable, domain: [0, 4], default_value: 1, dtype: null}
      a: [0, 1]
      n: {type: continuousvariable, domain: [1, 9], dtype: int}
      k: {type: DiscreteVariable, values: [4, 1, 2]}
    objectives: {y: {type: MaximizeObjective}}
    constraints:
      g: {type: LessThanConstraint, value: 1.0e-3}
      h: [Greater_Than, 2]
      t: {type: BoundsConstraint, range: [18, 25]}
    constants: {c: {type: Constant, value: fine}}
    observables: {q: {type: Observable}}
vernier: {safe: false, variables: {a: {unit: A}}}
`

func TestXoptFormsMeanWhatVerniersOwnDo(t *testing.T) {
	old := mustRead(t, oldXopt, Options{})
	wantSame(t, old, `{name: gun, variables: {"SOL:1:B": [0, 2], phase: [-10, 10]}, objectives: {emittance: min}, budget: 40,
		linked_variables: {"SOL:2:B": "SOL:1:B"}, constants: {deck: gun.in, grid: {value: [8, 8.0]}, seed: {value: null}}}`)
	if want := []string{"not used from p: xopt.verbose, algorithm, vocs.templates"}; !reflect.DeepEqual(old.Notices, want) {
		t.Errorf("notices %q", old.Notices)
	}
	if got := fmt.Sprint(old.Inputs([]float64{1.5, 3})); got != "map[SOL:1:B:1.5 SOL:2:B:1.5 deck:gun.in grid:[8,8.0] phase:3 seed:null]" {
		t.Errorf("inputs %s", got)
	}
	wantSame(t, mustRead(t, typedXopt, Options{}), `{objectives: {y: max}, budget: 70, safe: false, constants: {c: fine}, observables: [q],
		variables: {b: {domain: [0, 4], start: 1}, a: {domain: [0, 1], unit: A}, n: {domain: [1, 9], step: 1}, k: {values: [1, 2, 4]}},
		constraints: {g: [less_than, 0.001], h: [greater_than, 2], t: [bounds, 18, 25]}}`)
}

func TestTravelDistancesFollowTheVersionsOrder(t *testing.T) {
	const vocs, shares = "vocs: {variables: {x2: [0, 10], x10: [0, 100]}, objectives: {y: MINIMIZE}}", "max_travel_distances: [0.1, 0.3]"
	for text, want := range map[string]string{
		vocs + "\ngenerator: {optim: {" + shares + "}}":                  "3 10 false",
		vocs + "\ngenerator: {" + shares + "}\nmax_evaluations: 9":       "3 10 false",
		vocs + "\ngenerator: {" + shares + "}\nxopt_version: 2.6.1":      "3 10 false",
		vocs + "\ngenerator: {" + shares + "}\nxopt_version: 3.0.0":      "1 30 false",
		"generator: {" + shares + ", " + vocs + "}":                      "1 30 false",
		vocs + "\ngenerator: {" + shares + "}":                           "1 10 true",
		vocs + "\ngenerator: {max_travel_distances: [0.2, 0.2]}\nname: ": "2 20 false",
	} {
		def := mustRead(t, text, Options{})
		if got := fmt.Sprint(def.Problem.Space[0].MaxStep, def.Problem.Space[1].MaxStep, def.Notices != nil); got != want {
			t.Errorf("%s\nsteps and doubt: got %s, want %s; %q", text, got, want, def.Notices)
		}
	}
}

const badgerRoutine = `
environment: {name: linac}
generator: {max_travel_distances: [0.5, 0.5, 0.5]}
relative_to_current: true
critical_constraint_names: [loss]
vocs:
  variables: {a: [0, 1], b: [0, 1], c: [0, 1]}
  objectives: {y: MAXIMIZE}
  constraints: {loss: [LESS_THAN, 1]}
vrange_limit_options:
  a: {limit_option_idx: 0, ratio_curr: 0.5, ratio_full: 0.9, delta: 9}
  b: {limit_option_idx: 1, ratio_curr: 0.9, ratio_full: 0.25, delta: 9}
  c: {limit_option_idx: 2, ratio_curr: 0.9, ratio_full: 0.9, delta: 2}
vrange_hard_limit: {b: [0, 16], c: [-5, 5]}
`

func TestBadgersRangesLieAroundThePresentValues(t *testing.T) {
	unsafe := false
	def := mustRead(t, badgerRoutine, Options{Start: map[string]string{"a": "-8", "b": "5", "c": "4"}, Safe: &unsafe})
	wantSame(t, def, `{objectives: {y: max}, constraints: {loss: [less_than, 1]}, safe: false, variables: {
		a: {domain: [-10, -6], start: -8, max_step: 2}, b: {domain: [3, 7], start: 5, max_step: 2}, c: {domain: [2, 5], start: 4, max_step: 1.5}}}`)
	for _, want := range []string{"marks critical", "no vrange_hard_limit for a,", "not used from p: environment"} {
		if !strings.Contains(fmt.Sprint(def.Notices), want) {
			t.Errorf("no %q in %q", want, def.Notices)
		}
	}
	wantOneFault(t, badgerRoutine, "add --start a=VALUE")
	const channels = `evaluator: {channels: {set: [put, "{name}", "{value}"], get: [get, "{name}"]}}`
	wantOneFault(t, badgerRoutine+channels, "add `a: [LOW, HIGH]` under vrange_hard_limit")
	wantOneFault(t, strings.Replace(badgerRoutine, "{b: [0, 16]", "{a: [-9, 9], b: [0, 16]", 1)+channels, "give the variable a max_step")
	waiting := mustRead(t, badgerRoutine, Options{Start: map[string]string{"a": "1"}})
	if got := *waiting.Knobs["b"].Relative; got != (objectives.Relative{ShareOfRange: 0.125}) {
		t.Errorf("b reaches %+v", got)
	}
}

func TestChoiceOfObjective(t *testing.T) {
	for _, c := range [][3]string{
		{"f: MINIMIZE, g: MAXIMIZE", "g", "{g true} [f]"},
		{"f: MINIMIZE, g: MAXIMIZE, h: MINIMIZE, i: MINIMIZE, j: MINIMIZE", "", "5 objectives (f, g, h, i, j)"},
		{"f: MINIMIZE, g: MAXIMIZE", "h", "(f, g)"},
		{"f: EXPLORE, g: MAXIMIZE", "", "{g true} [f]"},
		{"f: {type: ExploreObjective}", "", "--objective f=maximize"},
		{"f: EXPLORE", "f=maximize", "{f true} []"},
		{"", "a:b=min", "{a:b false} []"},
	} {
		def, err := readWith("vocs: {variables: {x: [0, 1]}, objectives: {"+c[0]+"}}", Options{Objective: c[1]})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("{%s %t} %v", def.Problem.Objective.Name, def.Problem.Objective.Maximize, def.Observables)
		}
		if !strings.Contains(got, c[2]) {
			t.Errorf("%q: got %s", c, got)
		}
	}
}

func TestFaultsOfAForeignFile(t *testing.T) {
	for more, want := range map[string]string{
		"  constrains: {g: [LESS_THAN, 1]}":              `p:4:3: unknown key "constrains" in vocs`,
		"constraints: {g: [LESS_THAN, 1]}":               "indent it under vocs",
		"  constraints: {g: {type: LessThanConstraint}}": "value: X",
		"  linked_variables: {z: w}":                     "no variable or constant",
		"generator: {max_travel_distances: [0.1, 0.1]}":  "there are 1 variables",
		"generator: {max_travel_distances: [-1]}":        "above 0",
		"vernier: {sfae: true}":                          `did you mean "safe"?`,
		"data: {x: 3}":                                   "the data of x",
	} {
		wantOneFault(t, "vocs:\n  variables: {x: [0, 1]}\n  objectives: {y: MINIMIZE}\n"+more, want)
	}
	wantOneFault(t, "vocs: vocs.json", "open the file that holds them")
	wantOneFault(t, "generator: {name: ucb}", "has no vocs")
}

const xoptDump = `
data:
  x: {'1': 0.1, '10': 1.0, '2': 0.2}
  y: {'1': 5, '10': .nan, '2': null}
  image: {'1': [1, 2]}
vocs: {variables: {x: [0, 1]}, objectives: {y: MINIMIZE}}
`

func TestDataComesInTheOrderOfItsRowNumbers(t *testing.T) {
	rows, err := ParseData("p", []byte(xoptDump))
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprintf("%q %q %q", rows.Rows[0].Cells, rows.Rows[1].Cells, rows.Rows[2].Cells); got != `["0.1" "5" ""] ["0.2" "" ""] ["1.0" "nan" ""]` {
		t.Errorf("got %s", got)
	}
	if def := mustRead(t, xoptDump, Options{}); len(def.Imported) != 3 {
		t.Errorf("%d rows: %q", len(def.Imported), def.Notices)
	}
	def := mustRead(t, strings.Replace(xoptDump, "{x: [0, 1]}", "{x: [0, 1], gap: [0, 1]}", 1), Options{})
	if len(def.Imported) != 0 || !strings.Contains(fmt.Sprint(def.Notices), "gap") {
		t.Errorf("%d rows without a column for gap: %q", len(def.Imported), def.Notices)
	}
}

func TestASortedDumpGivesEveryKnobTheSmallestShare(t *testing.T) {
	const (
		shares, goal = "generator: {max_travel_distances: [0.01, 0.5], vocs: {", "objectives: {f: MINIMIZE}"
		knobs        = "variables: {a: [0, 2], t: {type: ContextualVariable}, z: [0, 4]}"
	)
	for text, want := range map[string]string{
		shares + goal + ", " + knobs + "}}":                  "0.02 0.04 true",
		shares + knobs + ", " + goal + "}}":                  "0.02 2 false",
		shares + goal + ", " + knobs + "}}\nxopt_version: 3": "0.02 2 false",
	} {
		def := mustRead(t, text, Options{})
		if got := fmt.Sprint(def.Problem.Space[0].MaxStep, def.Problem.Space[1].MaxStep, def.Notices != nil); got != want || fmt.Sprint(def.Problem.Context) != "[t]" {
			t.Errorf("%s\nsteps and doubt: got %s, want %s; %+v", text, got, want, def)
		}
	}
}

func TestBadgersEIsTheConstantUnlessItIsDeclared(t *testing.T) {
	for vocs, want := range map[string]float64{
		"objectives: {\"e**`b` + 1e-1\": MINIMIZE}}":             math.E*math.E + 0.1,
		"objectives: {f: MINIMIZE}}\nformulas: {f: \"e * `e`\"}": 2 * math.E,
		"objectives: {\"e**`b`\": MINIMIZE}, constants: {e: 3}}": 9,
	} {
		derived := mustRead(t, "vocs: {variables: {x: [0, 1]}, "+vocs, Options{}).Problem.Derived[0]
		if len(derived.Parts) != 1 || math.Abs(derived.Value([]float64{0}, []float64{2})-want) > 1e-12 {
			t.Errorf("%s: got %+v", vocs, derived)
		}
	}
}
