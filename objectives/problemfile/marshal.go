package problemfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Marshal writes a problem file as one line of JSON, which Parse reads back to an equal
// definition. Dir, Notices and Truth are no part of a file.
func Marshal(def *objectives.Definition) (json.RawMessage, error) {
	problem := &def.Problem
	data, err := json.Marshal(struct {
		Name        string             `json:"name"`
		Variables   ordered            `json:"variables"`
		Multiknobs  ordered            `json:"multiknobs,omitempty"`
		Constants   map[string]any     `json:"constants,omitempty"`
		Linked      map[string]string  `json:"linked_variables,omitempty"`
		Rules       []string           `json:"rules,omitempty"`
		Candidates  map[string]string  `json:"candidates,omitempty"`
		Objectives  ordered            `json:"objectives"`
		Reference   map[string]float64 `json:"reference,omitempty"`
		Constraints ordered            `json:"constraints,omitempty"`
		Observables []string           `json:"observables,omitempty"`
		Derived     ordered            `json:"derived,omitempty"`
		Ready       ordered            `json:"ready,omitempty"`
		Context     []string           `json:"context,omitempty"`
		Track       bool               `json:"track,omitempty"`
		Noise       map[string]any     `json:"noise,omitempty"`
		Units       map[string]string  `json:"units,omitempty"`
		Safe        bool               `json:"safe"`
		Evaluator   evaluatorJSON      `json:"evaluator,omitzero"`
		Method      string             `json:"method,omitempty"`
		Settings    engine.Settings    `json:"settings,omitempty"`
		Budget      int                `json:"budget,omitempty"`
		Confirm     *int               `json:"confirm,omitempty"`
		Stop        stopJSON           `json:"stop,omitzero"`
	}{
		problem.Name, writeVariables(problem, def.Knobs)[:len(def.RealKnobs())], writeMultiknobs(def), writeConstants(def.Constants), def.Linked, def.OwnRules().Texts(), writeCandidates(problem),
		writeObjectives(problem), problem.Reference, writeConstraints(problem.Constraints),
		def.Observables, writeDerived(def), writeConstraints(def.Ready), problem.Context, problem.Track, writeNoise(def), problem.Units, problem.Safe, writeEvaluator(def.Evaluator),
		def.Method, def.Settings, def.Budget, def.Confirm, writeStop(def.Stop),
	})
	if err != nil {
		return nil, fmt.Errorf("cannot write the problem %s: %w", problem.Name, err)
	}
	return data, nil
}

// ordered is a JSON object that keeps the order of its members.
type ordered []member

type member struct {
	name  string
	value any
}

func (o ordered) MarshalJSON() ([]byte, error) {
	members := make([][]byte, len(o))
	for i, m := range o {
		single, err := json.Marshal(map[string]any{m.name: m.value})
		if err != nil {
			return nil, err
		}
		members[i] = single[1 : len(single)-1]
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(","))), nil
}

type variableJSON struct {
	Domain   []float64 `json:"domain,omitempty"`
	Values   []any     `json:"values,omitempty"`
	Log      bool      `json:"log,omitempty"`
	Step     float64   `json:"step,omitempty"`
	Start    any       `json:"start,omitempty"`
	MaxStep  float64   `json:"max_step,omitempty"`
	When     string    `json:"when,omitempty"`
	PerBatch bool      `json:"per_batch,omitempty"`
	Unit     string    `json:"unit,omitempty"`

	Relative  *objectives.Relative `json:"relative,omitempty"`
	Readback  string               `json:"readback,omitempty"`
	Tolerance any                  `json:"tolerance,omitempty"`
}

func writeVariables(problem *engine.Problem, knobs map[string]objectives.Knob) ordered {
	var variables ordered
	for i, v := range problem.Space {
		knob := knobs[v.Name]
		out := variableJSON{MaxStep: v.MaxStep, PerBatch: v.PerBatch, Unit: v.Unit, Relative: knob.Relative, Readback: knob.Readback, Tolerance: writeTolerance(knob.Tolerance)}
		if v.When != nil {
			out.When = v.When.Text
		}
		for _, label := range v.Labels {
			out.Values = append(out.Values, typed(label))
		}
		for _, level := range v.Levels {
			out.Values = append(out.Values, typed(level))
		}
		if out.Values == nil {
			out.Domain, out.Log, out.Step = []float64{v.Low, v.High}, v.Log, v.Step
		}
		if problem.Start != nil {
			out.Start = typed(v.Value(problem.Start[i]))
		}
		variables = append(variables, member{v.Name, out})
	}
	return variables
}

func writeConstants(constants map[string]any) map[string]any {
	out := make(map[string]any, len(constants))
	for name, value := range constants {
		out[name] = typed(value)
		if _, structured := value.(objectives.JSON); structured {
			out[name] = map[string]any{"value": value}
		}
	}
	return out
}

// typed writes a whole float64 with a point, so that it does not come back as an integer.
func typed(value any) any {
	if x, ok := value.(float64); ok && engine.Finite(x) && !strings.ContainsAny(engine.Text(x), ".e") {
		return json.Number(engine.Text(x) + ".0")
	}
	return value
}

func writeConstraints(constraints []engine.Constraint) ordered {
	var out ordered
	for _, c := range constraints {
		form := []any{"bounds", c.Low, c.High}
		if math.IsInf(c.Low, -1) {
			form = []any{"less_than", c.High}
		} else if math.IsInf(c.High, 1) {
			form = []any{"greater_than", c.Low}
		}
		out = append(out, member{c.Name, form})
	}
	return out
}

func writeNoise(def *objectives.Definition) map[string]any {
	out := make(map[string]any, len(def.Problem.Noise))
	for name, source := range def.Problem.NoiseReadings {
		out[name] = source.Name
	}
	for name, deviation := range def.Problem.Noise {
		if engine.Finite(deviation) {
			out[name] = undivide(deviation, averaging(def.Evaluator.Repeats))
		}
	}
	return out
}

// undivide returns an x for which x/divisor is exactly the quotient, a short one if it can.
func undivide(quotient, divisor float64) float64 {
	product := quotient * divisor
	short, _ := strconv.ParseFloat(strconv.FormatFloat(product, 'g', 15, 64), 64)
	for _, x := range []float64{short, product, math.Nextafter(product, 0), math.Nextafter(product, math.Inf(1))} {
		if x/divisor == quotient {
			return x
		}
	}
	return product
}

type evaluatorJSON struct {
	Command  []string      `json:"command,omitempty"`
	Stream   []string      `json:"stream,omitempty"`
	Time     []string      `json:"time,omitempty"`
	Prepare  []string      `json:"prepare,omitempty"`
	Warmup   *int          `json:"warmup,omitempty"`
	Manual   bool          `json:"manual,omitempty"`
	Plate    int           `json:"plate,omitempty"`
	Channels *channelsJSON `json:"channels,omitempty"`
	EPICS    *channelsJSON `json:"epics,omitempty"`
	Timeout  string        `json:"timeout,omitempty"`
	Repeats  int           `json:"repeats,omitempty"`
	Retry    string        `json:"retry,omitempty"`
	GiveUp   string        `json:"give_up,omitempty"`

	Slurm map[string]string `json:"slurm,omitzero"`
	Env   map[string]string `json:"env,omitempty"`
}

func writeEvaluator(spec objectives.EvaluatorSpec) evaluatorJSON {
	out := evaluatorJSON{Command: spec.Command, Stream: spec.Stream, Manual: spec.Manual, Plate: spec.Plate, Repeats: spec.Repeats, Slurm: spec.Slurm}
	out.Time, out.Prepare, out.Warmup, out.Env = spec.Time, spec.Prepare, spec.Warmup, spec.Env
	out.Channels = writeChannels(spec.Channels)
	if spec.Channels != nil && spec.Channels.EPICS {
		out.Channels, out.EPICS = nil, out.Channels
	}
	out.Timeout, out.Retry, out.GiveUp = writeDuration(spec.Timeout), writeDuration(spec.Retry), writeDuration(spec.GiveUp)
	return out
}

func writeDuration(d time.Duration) string {
	if d <= 0 {
		return ""
	}
	return d.String()
}
