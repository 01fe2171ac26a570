package problemfile

import (
	"maps"
	"math"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// multiknobs comes straight after the variables, to which it adds.
func (r *reader) multiknobs(n *yaml.Node) {
	if r.Faults() > 0 || !r.withinCount(n, "multiknobs", maxRules) {
		return
	}
	for _, e := range r.Entries(n, "multiknobs") {
		if r.roles[e.Name] != "" {
			r.Fail(e.Key, "%q is both a multiknob and %s: rename one of them", e.Name, r.roles[e.Name])
		}
		r.declare(e.Key, e.Name, aVariable)
		fields := r.Fields(e.Value, "multiknob "+e.Name, "domain", "moves", "max_step", "unit")
		if fields["domain"] == nil || yamldoc.IsEmpty(fields["moves"]) {
			r.Fail(e.Key, "multiknob %s needs a domain and its moves: write {domain: [-1, 1], moves: {KNOB: 1, KNOB: -2}}", e.Name)
			continue
		}
		v := engine.Variable{Name: e.Name, MaxStep: r.Positive(fields["max_step"], "max_step of "+e.Name)}
		if fields["unit"] != nil {
			v.Unit, _ = r.Text(fields["unit"], "the unit of "+v.Name)
		}
		if r.domain(&v, fields) && (v.Low > 0 || v.High < 0) {
			r.Fail(fields["domain"], "the domain of %s must take in 0, where its knobs are at their start", v.Name)
		}
		if _, given := r.options.Start[e.Name]; given {
			r.Fail(yamldoc.CommandLine, "%s is a multiknob, and always starts at 0: give --start for the knobs that it moves", e.Name)
		}
		moves := r.moves(&v, fields["moves"])
		r.def.Multiknobs = append(r.def.Multiknobs, objectives.Multiknob{Knob: len(r.def.Problem.Space), Moves: moves})
		r.def.Problem.Space = append(r.def.Problem.Space, v)
	}
}

// moves reads what a multiknob moves. Its max_step becomes no more than each of those knobs allows.
func (r *reader) moves(multiknob *engine.Variable, n *yaml.Node) map[int]float64 {
	real, moves := r.def.RealKnobs(), map[int]float64{}
	for _, e := range r.Entries(n, "the moves of "+multiknob.Name) {
		i := slices.Index(real.Names(), e.Name)
		weight, ok := r.Number(e.Value, "the move of "+e.Name)
		switch {
		case i < 0:
			r.Fail(e.Key, "%s moves %q, which is not among the variables: %s", multiknob.Name, e.Name, r.Suggest(e.Name, real.Names()))
		case real[i].Count() > 0:
			r.Fail(e.Key, "%s moves %s, which has only some settings, so it could not follow: give it a domain without a step", multiknob.Name, e.Name)
		case ok && weight != 0:
			moves[i] = weight
			if most := real[i].MaxStep / math.Abs(weight); most > 0 && (multiknob.MaxStep == 0 || most < multiknob.MaxStep) {
				multiknob.MaxStep = most
			}
		}
	}
	if len(moves) == 0 && r.Faults() == 0 {
		r.Fail(n, "%s moves no knob: give one a move other than 0", multiknob.Name)
	}
	return moves
}

// multiknobStarts adds the multiknobs' start of 0 to the variables' starts, unless a machine is to give them all.
func (r *reader) multiknobStarts(starts engine.Point) engine.Point {
	start := 0.0
	if r.def.Evaluator.Channels != nil && slices.ContainsFunc(starts, math.IsNaN) {
		start = math.NaN()
	}
	return append(starts, slices.Repeat([]float64{start}, len(r.def.Multiknobs))...)
}

// tieMultiknobs comes after the start.
func (r *reader) tieMultiknobs(n *yaml.Node, starts engine.Point) {
	if r.Faults() > 0 || r.def.Multiknobs == nil {
		return
	}
	for i, v := range r.def.RealKnobs() {
		switch leaders := r.def.Leaders(i); {
		case leaders != nil && v.When != nil:
			r.Fail(n, "%s has a `when`, so %s cannot move it: leave one of them out", v.Name, r.def.Problem.Space[leaders[0]].Name)
		case r.def.Evaluator.Channels == nil && math.IsNaN(starts[i]) && (leaders != nil || r.def.Problem.Start == nil):
			r.Fail(n, "multiknobs count from the start, and %s has none: give it a `start`, or use --start NAME=VALUE", v.Name)
		}
	}
	r.def.TieMultiknobs()
}

func writeMultiknobs(def *objectives.Definition) (out ordered) {
	for _, m := range def.Multiknobs {
		v := &def.Problem.Space[m.Knob]
		var moves ordered
		for _, i := range slices.Sorted(maps.Keys(m.Moves)) {
			moves = append(moves, member{def.Problem.Space[i].Name, m.Moves[i]})
		}
		out = append(out, member{v.Name, struct {
			variableJSON
			Moves ordered `json:"moves"`
		}{variableJSON{Domain: []float64{v.Low, v.High}, MaxStep: v.MaxStep, Unit: v.Unit}, moves}})
	}
	return out
}
