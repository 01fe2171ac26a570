package builtin

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/space"
	"github.com/vernier/vernier/objectives"
)

// harmlessChanges each state a valley in another way, which leaves its optimum where it is.
var harmlessChanges = []struct {
	name  string
	apply func(*objectives.Definition)
}{
	{"plain", func(*objectives.Definition) {}},
	{"rule", func(def *objectives.Definition) {
		sum := engine.Rules{{Text: "x1 + x2 <= 3", Weights: []float64{1, 1}}}
		sum[0].Expression = space.Expression{Knobs: []int{0, 1}, Eval: func(x []float64) float64 { return x[0] + x[1] - 3 }}
		def.Problem.Rules = sum
	}},
	{"steps", func(def *objectives.Definition) { addIdle(def, engine.Variable{Name: "idle", High: 11, Step: 1}) }},
	{"choice", addIdleChoice},
	{"condition", func(def *objectives.Definition) {
		addIdleChoice(def)
		isFirst := func(x []float64) float64 { return max(1-x[0], 0) }
		when := &space.Condition{Text: "mode == 'a'", Expression: space.Expression{Knobs: []int{harmlessKnobs}, Eval: isFirst}}
		addIdle(def, engine.Variable{Name: "idle", High: 1, When: when})
	}},
	{"limit", addLooseLimit},
	{"safe", func(def *objectives.Definition) {
		addLooseLimit(def)
		def.Problem.Safe = true
	}},
	{"grid", func(def *objectives.Definition) {
		for i := range def.Problem.Space {
			def.Problem.Space[i].Step = 1.0 / 2000
		}
		def.Problem.Start = def.Problem.Space.Round(def.Problem.Start)
	}},
	{"context", addIdleContext},
	{"batch", func(def *objectives.Definition) { def.Truth.Parallel = 4 }},
}

const harmlessKnobs = 7

// HarmlessNames lists the valley in each of its statements: with noise, and then exact.
func HarmlessNames() (names []string) {
	for _, suffix := range []string{"", "-exact"} {
		for _, change := range harmlessChanges {
			names = append(names, "harmless-"+change.name+suffix)
		}
	}
	return names
}

var harmless = family{
	listed: []Entry{{"harmless-plain", "valley-7, restated: also harmless-rule, -steps, -choice, -condition, -limit, -safe, -grid, -context and -batch, and each -exact"}},
	find: func(name string) (builder, error) {
		at := slices.Index(HarmlessNames(), name)
		if at < 0 {
			return nil, nil
		}
		return func(random *rand.Rand) *objectives.Definition {
			def := valley{knobs: harmlessKnobs}.build(random)
			harmlessChanges[at%len(harmlessChanges)].apply(def)
			if at >= len(harmlessChanges) {
				def.Truth.Noise = nil
			}
			return def
		}, nil
	},
}

// addIdle adds a knob that does nothing.
func addIdle(def *objectives.Definition, v engine.Variable) {
	readings, knobs := def.Truth.Readings, len(def.Problem.Space)
	def.Problem.Space, def.Problem.Start = append(def.Problem.Space, v), append(def.Problem.Start, v.Low)
	def.Truth.Readings = func(x engine.Point) map[string]float64 { return readings(x[:knobs]) }
}

func addIdleChoice(def *objectives.Definition) {
	addIdle(def, engine.Variable{Name: "mode", High: 2, Labels: []any{"a", "b", "c"}})
}

// addIdleContext adds a temperature that swings slowly and does nothing.
func addIdleContext(def *objectives.Definition) {
	const name, period = "temperature", 90
	truth, steady := def.Truth, def.Truth.Readings
	def.Problem.Context, def.Observables = []string{name}, []string{name}
	truth.Change = func(step int) objectives.State {
		return objectives.State{Readings: func(x engine.Point) map[string]float64 {
			all := steady(x)
			all[name] = 20 + math.Sin(2*math.Pi*float64(step)/period)
			return all
		}}
	}
	truth.Readings = truth.Change(0).Readings
}

// addLooseLimit adds a loss that stays below half its limit.
func addLooseLimit(def *objectives.Definition) {
	readings := def.Truth.Readings
	def.Problem.Constraints = []engine.Constraint{{Name: "loss", Low: math.Inf(-1), High: 1}}
	def.Truth.Noise["loss"] = valleyNoise / 2
	def.Truth.Readings = func(x engine.Point) map[string]float64 {
		all := readings(x)
		all["loss"] = (2 + x[0] + x[1]) / 8
		return all
	}
}
