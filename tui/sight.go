package tui

import (
	"slices"

	"github.com/vernier/vernier/sessions"
)

// sight is how a view, as it draws, gets a picture from the run: it names the look that suits its
// room. The result is never nil, but is empty until the run has answered.
func (m *model) sight(look sessions.Look) *sessions.Sight {
	if m.exhibit != nil {
		return m.exhibit.sight(look)
	}
	if !slices.Contains(m.looks, look) {
		m.looks = append(m.looks, look)
	}
	if sight := m.snap.Sights[look]; sight != nil {
		return sight
	}
	return &sessions.Sight{}
}

// sendLooks ends a frame. It tells the run which pictures the frame asked for, if they have changed.
func (m *model) sendLooks() {
	if !slices.Equal(m.looks, m.sentLooks) {
		m.client.Look(m.looks...)
	}
	m.looks, m.sentLooks = nil, m.looks
}
