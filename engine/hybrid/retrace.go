package hybrid

import "github.com/vernier/vernier/engine"

// Retrace hands linebo the proposals that were its own.
func (m *method) Retrace(p engine.Proposal) {
	if t := m.modelled(); t != nil && p.Line != nil {
		inner := t.observation(engine.Observation{X: p.X, Line: p.Line})
		p.X, p.Line, t.hasLines = inner.X, inner.Line, true
		t.line.(engine.Retracer).Retrace(p)
	}
}
