package tui

import (
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/widget"
)

// paces are the waits between measurements that the speed keys step through, in seconds.
var paces = []float64{0, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10}

// nextPace steps through paces. At either end it keeps the pace, and says so.
func nextPace(pace float64, faster bool) (next float64, notice string) {
	i, exact := slices.BinarySearch(paces, pace)
	if faster {
		i--
	} else if exact {
		i++
	}
	if i < 0 || i >= len(paces) {
		extreme := "slowest"
		if i < 0 {
			extreme = "fastest"
		}
		return pace, "This is the " + extreme + " pace."
	}
	return paces[i], ""
}

// paceBinding changes the pace of a run or a replay. It has a hint only while that is moving.
func paceBinding(run *connection, d *dialog, help string, moving bool) widget.Binding {
	hint := ""
	if moving {
		hint = "speed"
	}
	return widget.Binding{
		Keys: "+ = - _", Label: "+ -", Help: help, Hint: hint,
		Do: func(key tea.KeyPressMsg) {
			pace, notice := nextPace(run.snap.Pace, key.Text == "+" || key.Text == "=")
			d.notice = notice
			if notice == "" {
				run.send(sessions.SetPace{Seconds: pace})
			}
		},
	}
}
