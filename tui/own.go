package tui

import (
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
)

// ownKeys work while the operator's own point is on offer.
func ownKeys() []binding {
	return []binding{
		{[]string{"!"}, "!", "send your point though it is not known to be safe (after y)", says("send it anyway"), (*model).confirming,
			func(m *model, key tea.KeyPressMsg) { m.answer(key, sessions.ConfirmUnsafe{ID: m.gate.step}) }},
		{[]string{"left", "right"}, "← →", "slide your point along the line", says("slide"),
			func(m *model) bool { return m.snap.Own != nil && m.snap.Own.Sliding },
			func(m *model, key tea.KeyPressMsg) { m.slide(choose(key.String() == "left", -1, 1)) }},
		{[]string{"esc", "n"}, "esc", "drop your point", says("drop it"), func(m *model) bool { return m.snap.Own != nil },
			plain(func(m *model) { m.client.Send(sessions.DropPoint{}) })},
	}
}

// confirming reports whether a step that is not known to be safe awaits its second consent.
func (m *model) confirming() bool { return m.awaitedStep() != nil && m.snap.Next.Confirming }

// slide brings up the line, on which the point is seen to move.
func (m *model) slide(by int) {
	if m.tabIndex() != 0 && slices.ContainsFunc(m.views(), func(v view) bool { return v.name == "Line" }) {
		m.tab = "Line"
	}
	m.edit(sessions.Slide{By: by})
}

// stepToShow is the operator's point itself until it is approved, and then each step towards it.
func (m *model) stepToShow() *sessions.Step {
	if next := m.snap.Next; next != nil && next.Goal != nil && m.snap.Own != nil && !m.snap.Own.Approved {
		return next.Goal
	}
	return m.snap.Next
}

// ownVerdict says whether the operator's point, or the step towards it, is known to be safe.
func (m *model) ownVerdict() canvas.Span {
	next, shown := m.snap.Next, m.stepToShow()
	walk := choose(slices.Equal(next.X, next.Goal.X), "", " It is walked in steps of max_step.")
	danger := canvas.Bad | canvas.Bold
	switch {
	case next.Confirming:
		return (danger | canvas.Reverse).Of(" NOT known to be safe: it may cross a limit. Press ! to send it anyway. ")
	case shown.Unsafe && shown == next:
		return danger.Of("! This step is not known to be safe: it needs y, then !.")
	case shown.Unsafe:
		return danger.Of("! Not known to be safe: needs y, then !." + walk)
	case shown != next && next.Unsafe:
		return danger.Of("! The way there is not known to be safe: needs y, then !.")
	case m.snap.Problem.Safe && len(m.snap.Problem.Constraints) > 0:
		return canvas.Good.Of("Expected to keep the limits." + walk)
	}
	return canvas.Muted.Of("Your point takes one measurement." + walk)
}
