package views

import (
	"fmt"
	"math"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// earlierView shows what a run took from earlier ones, and how far each knob's best setting has moved since.
type earlierView struct{ scrolling }

func (*earlierView) Name() string { return "Earlier" }

func (*earlierView) Help() string {
	return "What this run took from earlier ones, and how far the best setting of each knob lies from the last one's. " +
		"That settles only as the run does, and a knob that hardly matters can seem to have moved far."
}

func (*earlierView) Offered(s *sessions.Snapshot) bool { return s.Carried != nil }

func (*earlierView) Keys(*sessions.Snapshot) []widget.Binding { return nil }

func (v *earlierView) Draw(f Frame, c canvas.Canvas) {
	carried := f.Carried
	c = widget.Heading(c, widget.Title("Earlier runs", ""), widget.Muted(v.position.Note()))
	width := min(c.W, widestProse)
	lines := canvas.Wrap(format.Count(carried.Measurements, "measurement")+" from "+strings.Join(carried.Sources, ", "), width, canvas.Bold)
	if carried.Unused != "" {
		lines = append(lines, canvas.Wrap("Not in use: "+carried.Unused+".", width, canvas.Warn)...)
	} else {
		lines = append(lines, canvas.Wrap(describeCarried(f.Snapshot), width, canvas.Plain)...)
	}
	top, c := c.Rows(min(len(lines)+1, c.H/2))
	top.Lines(lines)
	if carried.Best != nil {
		v.drawMoves(f.Snapshot, c.Part(0, 0, width, c.H))
	}
}

func describeCarried(s *sessions.Snapshot) string {
	text := "Carried over: the objective's shape, the noise, and which knobs matter"
	if n := s.Carried.Coupled; n > 0 {
		text += fmt.Sprintf("; how %d knobs act together", n)
	}
	if s.Problem.Safe {
		return text + "; how steep the limits were, and where they were near. Only today's readings make a point safe."
	}
	return text + "."
}

// drawMoves has a row for each knob. Its bar is the move as a share of the knob's range, beside the largest.
func (v *earlierView) drawMoves(s *sessions.Snapshot, c canvas.Canvas) {
	space, earlier := s.Problem.Space, s.Carried.Best
	shares, largest := make([]float64, len(space)), math.SmallestNonzeroFloat64
	for i := range space {
		if engine.Finite(s.Carried.Moved(space, s.Best, i)) {
			shares[i] = math.Abs(space[i].Encode(s.Best.X[i]) - space[i].Encode(earlier[i]))
			largest = max(largest, shares[i])
		}
	}
	t := &widget.Table{Columns: []widget.Column{
		{Title: "knob", Left: true}, {Title: "earlier best"}, {Title: "best now"}, {Title: "moved"}, {Title: "of range", Spare: 1}, {Left: true, Width: 5, Grow: 30, Spare: 2},
	}}
	from, to := v.position.Window(len(space), c.H-1)
	for i := from; i < to; i++ {
		was, now, moved, share := "none", "", "", ""
		if engine.Finite(earlier[i]) {
			was = format.Settings(&space[i], earlier[i])[0]
		}
		if s.Best != nil && space.Active(i, s.Best.X) {
			now = format.Settings(&space[i], s.Best.X[i])[0]
		}
		if by := s.Carried.Moved(space, s.Best, i); engine.Finite(by) {
			moved, share = strings.TrimSpace(fmt.Sprintf("%+.3g %s", by, space[i].Unit)), plot.Number(100*shares[i], 2)+"%"
		}
		t.Add(canvas.Plain.Of(space[i].Name), canvas.Muted.Of(was), canvas.Plain.Of(now), canvas.Bold.Of(moved), canvas.Muted.Of(share), canvas.Span{})
	}
	t.Draw(c)
	bar := t.Columns[len(t.Columns)-1]
	for i := from; i < to; i++ {
		drawShare(c.Part(bar.X, i-from+1, bar.Width, 1), shares[i]/largest, canvas.Accent)
	}
}
