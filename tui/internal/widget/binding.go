package widget

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/tui/canvas"
)

// Binding says what some keys do now. Bindings are built anew for each key press and each frame,
// and the hints and the help are made from them, so the three cannot disagree.
type Binding struct {
	// Keys are bubbletea's names of the keys, with spaces between.
	Keys string
	// Label is how the screen writes the keys, and Help is their line in the help.
	Label, Help string
	// Hint is the word beside the label in the last row. If it is empty, the row leaves the key out.
	Hint string
	// Off is true while the keys do nothing. The help still lists them.
	Off bool
	Do  func(tea.KeyPressMsg)
}

// Do makes a Binding's action of one that is the same for all its keys.
func Do(action func()) func(tea.KeyPressMsg) { return func(tea.KeyPressMsg) { action() } }

// Press gives a key to the first binding that takes it, if any does.
func Press(bindings []Binding, key tea.KeyPressMsg) {
	for _, b := range bindings {
		if !b.Off && slices.Contains(strings.Fields(b.Keys), key.String()) {
			b.Do(key)
			return
		}
	}
}

// Hints lists the hints of the bindings that work now.
func Hints(bindings []Binding) (hints []canvas.Line) {
	for _, b := range bindings {
		if !b.Off && b.Hint != "" {
			hints = append(hints, Hint(b.Label, b.Hint))
		}
	}
	return hints
}
