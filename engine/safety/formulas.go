package safety

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/model"
)

// served is the index of a reading among those that the parts answer for now, or −1.
func (s *Set) served(r model.Reading) int {
	if s.parts == nil || !s.parts.Ready() {
		return -1
	}
	return slices.Index(s.parts.Served, r)
}

// ByParts reports whether the objective is judged by the readings in its formula.
func (s *Set) ByParts() bool { return s.served(model.Objective) >= 0 }

// Objective is the belief about the objective at point j, in the model's units.
func (f *Forecast) Objective(j int) engine.Belief {
	if b, ok := f.byParts(j, f.set.model.Objective(), 0); ok {
		return b
	}
	return f.Forecast.Objective(j)
}

// byParts is what the parts say of output k of a process at point j, in that process's units.
func (f *Forecast) byParts(j int, p *model.Process, k int) (b engine.Belief, ok bool) {
	parts, i := f.set.parts, f.set.served(p.Readings[k])
	if i < 0 {
		return b, false
	}
	if count := len(parts.History()); f.count != count {
		f.ofParts, f.formulas, f.count = parts.Forecast(f.ofParts, f.Points), make([][]engine.Belief, len(f.Points)), count
	}
	if f.formulas[j] == nil {
		f.formulas[j] = parts.Beliefs(f.ofParts, j)
	}
	b = f.formulas[j][i]
	mean := p.Warps[k].Apply(b.Mean)
	_, slope := p.Warps[k].Invert(mean)
	return engine.Belief{Mean: mean, SD: b.SD / slope}, engine.Finite(b.Mean + b.SD)
}

// means gives the mean of any output of a process as a function near x, in the process's units.
func (s *Set) means(x []float64) func(p *model.Process, k int) descend.Func {
	var linearised []descend.Func
	return func(p *model.Process, k int) descend.Func {
		i := s.served(p.Readings[k])
		if i < 0 {
			return p.Surface(k).Mean
		}
		if linearised == nil {
			linearised = s.parts.Linearised(x)
		}
		return func(u, gradient []float64) float64 {
			value := p.Warps[k].Apply(linearised[i](u, gradient))
			_, slope := p.Warps[k].Invert(value)
			floats.Scale(1/slope, gradient)
			return value
		}
	}
}

// Roles says which readings are judged by their parts, if any are.
func (s *Set) Roles() []engine.Role {
	if s.parts == nil {
		return nil
	}
	return []engine.Role{{Part: "formula", Text: s.parts.String()}}
}
