package line

// chosen names, in place of an oracle, a line along the knob that the operator chose.
const chosen = "chosen"

// Aim implements engine.Aimer.
func (m *method) Aim(knob int) { m.aim, m.proposal = &knob, nil }
