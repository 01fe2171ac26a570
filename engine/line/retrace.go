package line

import "github.com/vernier/vernier/engine"

// Retrace implements engine.Retracer.
func (m *method) Retrace(p engine.Proposal) {
	if p.Line != nil && (m.search == nil || m.search.line.Number != p.Line.Number) {
		m.begin(p.Line)
	}
	m.proposal = &p
}
