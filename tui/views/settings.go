package views

import (
	"fmt"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
)

// settingLines writes the active knobs of a point as NAME=VALUE in w by h cells. If they do not all fit,
// it counts those that are left out.
func settingLines(s *sessions.Snapshot, x engine.Point, w, h int) []canvas.Line {
	var items []canvas.Line
	for i, setting := range x {
		if v := &s.Problem.Space[i]; !math.IsNaN(setting) && s.Problem.Space.Active(i, x) {
			items = append(items, canvas.Line{canvas.Muted.Of(v.Name + "=" + format.Settings(v, setting)[0])})
		}
	}
	lines := canvas.Flow(items, w, 1)
	fitting := 0
	for _, line := range lines[:min(max(h, 0), len(lines))] {
		fitting += (len(line) + 1) / 2 // a gap follows each item but the last
	}
	for shown := fitting; len(lines) > h && shown >= 0; shown-- {
		rest := canvas.Line{canvas.Muted.Of(fmt.Sprintf("(%d of %d knobs)", shown, len(items)))}
		lines = canvas.Flow(append(items[:shown:shown], rest), w, 1)
	}
	return lines
}
