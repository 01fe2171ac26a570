package views

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
)

// knobsView is the table of the knobs' ranges and settings.
type knobsView struct {
	console Console
	// cursor is the chosen knob's place in the table.
	cursor   int
	position widget.Scroll
}

func (*knobsView) Name() string { return "Knobs" }

func (*knobsView) Help() string {
	return "Each knob's range and settings, those that may move first. Below them is the knob under the cursor."
}

func (*knobsView) Offered(*sessions.Snapshot) bool { return true }

func (kv *knobsView) Keys(s *sessions.Snapshot) []widget.Binding {
	move := func(key tea.KeyPressMsg) {
		kv.cursor = min(max(kv.cursor+kv.position.Stride(key.String()), 0), len(s.Problem.Space)-1)
	}
	return []widget.Binding{
		{Keys: "c", Label: "c", Help: "scan the knob under the cursor", Hint: "scan", Off: !kv.console.CanEdit(), Do: widget.Do(func() { kv.console.Scan(freeFirst(s)[kv.cursor]) })},
		selectBinding(s, kv.console),
		{Keys: widget.ScrollKeys, Label: "↑ ↓", Help: "move the cursor (or pgup pgdown home end)", Hint: "knob", Do: move},
	}
}

func selectBinding(s *sessions.Snapshot, console Console) widget.Binding {
	return widget.Binding{
		Keys: "f", Label: "f", Help: "choose the knobs to tune, with a filter", Hint: "choose knobs",
		Off: !console.CanEdit() || len(s.Problem.Space) < 2, Do: widget.Do(console.SelectKnobs),
	}
}

// Columns of the knob table. The gauge is drawn and not written.
const (
	lowColumn = 1 + iota
	gaugeColumn
	highColumn
	originColumn = 5
	nextColumn   = 7
	changeColumn = 8
	lineColumn   = 12
)

// freeFirst lists the knobs in the file's order, but with the frozen ones last.
func freeFirst(s *sessions.Snapshot) []int {
	var free, frozen []int
	for i := range s.Problem.Space {
		if snapshot.RangeOf(s, i).Frozen {
			frozen = append(frozen, i)
		} else {
			free = append(free, i)
		}
	}
	return append(free, frozen...)
}

// knobOrder is freeFirst if all knobs fit in rows, and else has the line's main knobs first.
func knobOrder(s *sessions.Snapshot, rows int) []int {
	order := freeFirst(s)
	if line := s.Line; line != nil && len(order) > rows {
		slices.SortStableFunc(order, func(a, b int) int {
			return cmp.Compare(math.Abs(snapshot.At(line.Direction, b)), math.Abs(snapshot.At(line.Direction, a)))
		})
	}
	return order
}

func knobTable(f Frame, order []int) *widget.Table {
	s := f.Snapshot
	// A setting's column is a digit wider than it mostly needs, so that the table stands still.
	w := 0
	for _, i := range order {
		v := &s.Problem.Space[i]
		if v.When != nil {
			w = max(w, len(engine.Inactive))
		}
		w = max(w, canvas.Width(format.Settings(v, v.Low)[0])+1, canvas.Width(format.Settings(v, v.High)[0])+1)
	}
	t := &widget.Table{Names: s.Problem.Space.Names(), Columns: []widget.Column{
		{Title: "knob", Left: true}, {Title: "low", Spare: 4}, {Title: "range", Left: true, Width: 5, Grow: 36, Spare: 1},
		{Title: "high", Left: true, Spare: 4}, {Title: "start", Spare: 5}, {Title: "origin", Spare: 8}, {Title: "now", Width: w},
		{Title: "next", Width: w, Spare: 2}, {Title: "moves", Width: w, Spare: 7}, {Title: "best", Width: w},
		{Title: "unit", Left: true, Spare: 3}, {Title: "age", Spare: 2}, {Title: "line", Spare: 6},
	}}
	p := snapshot.PointsOf(s)
	from := p.Now
	if s.Live != nil {
		from = s.Present // a read-back's noise is no move
	}
	for _, i := range order {
		v, now, next := &s.Problem.Space[i], snapshot.At(from, i), snapshot.At(p.Next, i)
		text := func(x engine.Point) string { return format.SettingsAt(s.Problem.Space, i, x)[0] }
		share := ""
		if d := snapshot.At(p.Direction, i); d != 0 && engine.Finite(d) {
			share = fmt.Sprintf("%+.2f", d)
		}
		scale := ""
		if v.Log {
			scale = " log"
		}
		low, high := format.RangeEnd(v, v.Low), format.RangeEnd(v, v.High)+scale
		if v.Labels != nil {
			low, high = "", ""
		}
		ends := canvas.Muted
		if r := snapshot.RangeOf(s, i); r.Low != v.Low || r.High != v.High {
			low, high, ends = format.RangeEnd(v, r.Low), format.RangeEnd(v, r.High), canvas.Accent
		}
		present, age := canvas.Plain.Of(text(p.Now)), canvas.Span{}
		if s.Live != nil {
			age = f.age(s.Live.Knobs[i], "")
			if s.Live.Astray[i] {
				present = (canvas.Warn | canvas.Bold).Of("! " + present.Text)
			}
		}
		nextStyle := canvas.Next
		if next == now {
			nextStyle = canvas.Muted
		}
		t.Add(canvas.Plain.Of(v.Name), ends.Of(low), canvas.Span{}, ends.Of(high),
			canvas.Muted.Of(text(p.Start)), canvas.Muted.Of(text(p.Origin)), present,
			nextStyle.Of(text(p.Next)), canvas.Next.Of(format.ChangeAt(s.Problem.Space, i, from, p.Next)),
			canvas.Good.Of(text(p.Best)), canvas.Muted.Of(v.Unit), age, canvas.Accent.Of(share))
	}
	t.Measure()
	if s.State == sessions.Finished {
		t.Columns[nextColumn].Hidden, t.Columns[changeColumn].Hidden = true, true
	}
	return t
}

var gaugeLegend = []canvas.Line{
	widget.Legend(canvas.Muted, "│", "start"), widget.Legend(canvas.Plain, "●", "now"), widget.Legend(canvas.Next, "▼", "next"), widget.Legend(canvas.Good, "◆", "best"),
}

// drawKnobs draws a line for each knob, with as many columns as fit.
func drawKnobs(f Frame, c canvas.Canvas, position *widget.Scroll) {
	s := f.Snapshot
	order := knobOrder(s, c.H-2)
	from, to := position.Window(len(order), c.H-2)
	t := knobTable(f, order[from:to])
	t.Columns[originColumn].Hidden, t.Columns[lineColumn].Hidden = true, true // they need the view's legend
	t.Squeeze(c.W)
	// The ends of the range come as a pair.
	t.Columns[highColumn].Hidden = t.Columns[highColumn].Hidden || t.Columns[lowColumn].Hidden
	note := widget.Muted(position.Note())
	if position.Note() == "" && !t.Columns[gaugeColumn].Hidden {
		note = canvas.Flow(gaugeLegend, c.W, 2)[0]
	}
	paintKnobs(s, widget.Heading(c, widget.Title("Knobs", ""), note), t, t.Layout(c.W), order[from:to], 0, to-from)
}

// Draw leaves out the line's columns if each knob then fits on one line. Otherwise it takes two.
func (kv *knobsView) Draw(f Frame, c canvas.Canvas) {
	order := freeFirst(f.Snapshot)
	kv.cursor = min(kv.cursor, len(order)-1)
	w := c.W - len(widget.Cursor(false))
	t := knobTable(f, order)
	t.Columns[0].Width = min(t.Columns[0].Width, c.W/2)
	for _, i := range []int{changeColumn, gaugeColumn} {
		t.Columns[i].Hidden = t.Columns[i].Hidden || t.Width() > w
	}
	if !t.HideToFit(w, originColumn) {
		t.HideToFit(w, originColumn, lineColumn)
	}
	var legend []canvas.Line
	if !t.Columns[gaugeColumn].Hidden {
		legend = slices.Clone(gaugeLegend)
	}
	if f.Live != nil && slices.Contains(f.Live.Astray, true) {
		legend = append(legend, widget.Legend(canvas.Warn|canvas.Bold, "!", "not where the run left it"))
	}
	if !t.Columns[originColumn].Hidden {
		legend = append(legend, widget.Legend(canvas.Plain, "origin:", "where the line starts"))
	}
	if !t.Columns[lineColumn].Hidden {
		legend = append(legend, widget.Legend(canvas.Accent, "line:", "each knob's part in it"))
	}
	const detailRows = 2
	lines, at := t.Layout(w), kv.cursor
	legendRows := min(len(canvas.Flow(legend, c.W, 2)), 1+widget.Spare(c.H, 12))
	c, detail := c.Rows(min(1+(len(order)+1)*lines+legendRows, c.H-detailRows*widget.Spare(c.H, 12)))
	drawKnobDetail(f.Snapshot, detail, order[at])
	c = widget.Footer(c, legend, legendRows)
	from, to := kv.position.Around(at, len(order), (c.H-1)/lines-1)
	pointer, c := widget.Heading(c, widget.Title("Knobs", lineTitle(f.Snapshot)), widget.Muted(kv.position.Note())).Columns(c.W-w, 0)
	pointer.Text(0, (at-from+1)*lines, widget.Cursor(true), canvas.Accent|canvas.Bold)
	paintKnobs(f.Snapshot, c, t, lines, order, from, to)
}

func paintKnobs(s *sessions.Snapshot, c canvas.Canvas, t *widget.Table, lines int, order []int, from, to int) {
	t.Paint(c, lines, from, to)
	if col := t.Columns[gaugeColumn]; !col.Hidden {
		for row, i := range order[from:to] {
			drawGauge(s, c.Part(col.X, (row+1)*lines+col.Line, col.Width, 1), i)
		}
	}
}
