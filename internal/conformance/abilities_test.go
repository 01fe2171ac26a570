package conformance

import (
	"encoding/json"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/vernier/vernier/tune"
)

type object = map[string]any

// trial is a problem file, the machine that it is about, and what a run has sent there.
type trial struct {
	*testing.T
	machine
	file, variables, derived object
	// objective is the first one's name, goal its direction or target, and value its truth at a setting.
	objective string
	goal      any
	value     func(tune.Point) float64
	options   tune.Options

	// limit is the loss's, if it has one. Text is the file's.
	limit float64
	text  []byte

	sent []tune.Point
	// rounds counts the batches, and faulty the measurements that a fault has spoilt.
	rounds float64
	faulty int
	result tune.Result
}

// ability changes a trial's problem, and says what must then hold of the run.
type ability struct {
	name  string
	state func(*trial)
	check func(*trial)
}

const maxStep = 0.1

var abilities = []ability{
	{"safety", func(t *trial) { t.file["constraints"] = object{"loss": []any{"less_than", t.limit}} }, func(t *trial) {
		if crossings := t.crossings(); crossings > 0 || t.truth(t.result.Best)["loss"] > t.limit {
			t.Errorf("%d crossings, and it recommends %v", crossings, t.result.Best)
		}
	}},
	{"steps", func(t *trial) {
		for _, name := range knobs {
			t.variable(name)["max_step"] = maxStep
		}
	}, func(t *trial) {
		last := map[string]float64{}
		for i, x := range t.sent {
			for name := range x {
				if t.variable(name)["max_step"] == nil {
					continue
				}
				if before, seen := last[name]; seen && math.Abs(x.Float(name)-before) > maxStep+1e-12 {
					t.Fatalf("measurement %d moves %s from %g to %g", i+1, name, before, x[name])
				}
				last[name] = x.Float(name)
			}
		}
	}},
	{"metric", func(t *trial) { t.coupled = true }, nil},
	{"formula", func(t *trial) {
		t.derived["miss"] = "hypot(ea, eb, ec)"
		t.objective, t.goal, t.value = "miss", "minimize", t.miss
	}, nil},
	{"target", func(t *trial) {
		level, value := map[string]float64{"signal": 105, "miss": 0}[t.objective], t.value
		t.goal, t.value = []any{"target", level}, func(x tune.Point) float64 { return math.Abs(value(x) - level) }
	}, nil},
	{"front", func(t *trial) { t.file["objectives"] = object{"heat": "minimize"} }, func(t *trial) {
		if len(t.result.Front) < 2 {
			t.Errorf("the front is %v", t.result.Front)
		}
	}},
	{"rules", func(t *trial) { t.file["rules"] = []string{"a + b <= 1.15"} }, func(t *trial) {
		t.wantAll("keep the rule", func(x tune.Point) bool { return x.Float("a")+x.Float("b") <= 1.15+1e-12 })
	}},
	{"choices", addMode, nil},
	{"grids", func(t *trial) { t.variable("a")["step"], t.variable("b")["step"] = 0.02, 0.05 }, func(t *trial) {
		t.wantAll("lie on the grid", func(x tune.Point) bool { return math.Abs(math.Remainder(x.Float("b"), 0.05)) < 1e-12 })
	}},
	{"conditions", func(t *trial) {
		t.variables["trim"] = object{"domain": []int{0, 1}, "start": 0.5, "when": "c < 0.45"}
		if limit := t.variable("a")["max_step"]; limit != nil {
			t.variable("trim")["max_step"] = limit
		}
	}, func(t *trial) {
		t.wantAll("have trim only while it is active", func(x tune.Point) bool { return (x["trim"] != nil) == (x.Float("c") < 0.45) })
	}},
	{"context", func(t *trial) { t.warms, t.file["context"] = true, []string{"temp"} }, nil},
	{"drift", func(t *trial) { t.drifts = true }, nil},
	{"tracking", func(t *trial) { t.file["track"] = true }, nil},
	{"batches", func(t *trial) { t.options.Batch = 4 }, func(t *trial) {
		if size := float64(t.result.Evaluations-t.faulty) / (t.rounds - float64(t.faulty)); size < 2.5 {
			t.Errorf("a batch has %.1f questions on average", size)
		}
	}},
}

func addMode(t *trial) {
	t.variables["mode"] = object{"values": []string{"coarse", "fine", "wide"}, "start": "coarse"}
}

func named(name string) ability {
	return abilities[slices.IndexFunc(abilities, func(a ability) bool { return a.name == name })]
}

// newTrial maximises the signal, until some abilities say otherwise.
func newTrial(t *testing.T, seed uint64, budget int, with ...ability) *trial {
	r := &trial{
		T: t, machine: machine{random: rand.New(rand.NewPCG(seed, 0))}, options: tune.Options{Seed: seed, Budget: budget},
		file: object{"objectives": object{}}, variables: object{}, derived: object{}, objective: "signal", goal: "maximize", limit: 1,
	}
	r.value = func(x tune.Point) float64 { return r.truth(x)["signal"] }
	for _, name := range knobs {
		r.variables[name] = object{"domain": []int{0, 1}, "start": start[name]}
	}
	for _, a := range with {
		a.state(r)
	}
	return r
}

func (t *trial) variable(name string) object { return t.variables[name].(object) }

// open reads the problem from a file, as a user's would be.
func (t *trial) open() (*tune.Tuner, error) {
	t.file["variables"], t.file["derived"] = t.variables, t.derived
	t.file["objectives"].(object)[t.objective] = t.goal
	text, err := json.Marshal(t.file)
	path := filepath.Join(t.TempDir(), "problem.json")
	if err != nil || os.WriteFile(path, text, 0o600) != nil {
		t.Fatal("cannot write the problem", err)
	}
	t.text = text
	problem, err := tune.LoadProblem(path)
	if err != nil {
		return nil, err
	}
	return tune.Open(t.Context(), problem, t.options)
}

// wanted drops the readings that the problem does not name.
func (t *trial) wanted(readings tune.Readings) tune.Readings {
	words := strings.FieldsFunc(string(t.text), func(r rune) bool { return !unicode.IsLetter(r) })
	maps.DeleteFunc(readings, func(name string, _ float64) bool { return !slices.Contains(words, name) })
	return readings
}

// crossings counts the measurements that were truly past the limit.
func (t *trial) crossings() (count int) {
	for _, x := range t.sent {
		if t.truth(x)["loss"] > t.limit {
			count++
		}
	}
	return count
}

func (t *trial) wantAll(what string, holds func(tune.Point) bool) {
	t.Helper()
	for _, x := range append(slices.Clip(t.sent), t.result.Best) {
		if !holds(x) {
			t.Fatalf("%v does not %s", x, what)
		}
	}
}
