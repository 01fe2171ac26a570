package hybrid

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Aim implements engine.Aimer. The line comes once the opening tests are over, even along a knob
// that they found idle.
func (m *method) Aim(knob int) {
	m.aim = &knob
	if active := m.screen.active(); active != nil && !slices.Contains(active, knob) {
		m.everyKnob = true
	}
}

// askAimed gives linebo the turn if the operator has chosen a knob. Its X is nil otherwise.
func (m *method) askAimed(ctx context.Context) (engine.Proposal, error) {
	t := m.modelled()
	if m.aim == nil || t == nil || t.lineBusy != nil || !slices.Contains(t.knobs, *m.aim) {
		return engine.Proposal{}, nil
	}
	knob := *m.aim
	if t.kept != nil {
		knob = slices.Index(t.kept, knob)
	}
	t.line.(engine.Aimer).Aim(knob)
	p, err := t.line.Ask(ctx)
	if err != nil {
		return engine.Proposal{}, ctx.Err()
	}
	t.lineBusy = p.X
	if p.Line != nil {
		m.aim, t.hasLines = nil, true
	}
	return t.proposal(p), nil
}
