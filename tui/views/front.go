package views

import (
	"fmt"
	"math"
	"strconv"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// Picker carries out what the keys of the Front view ask for.
type Picker interface {
	CanEdit() bool
	// Pick makes a point the best, or with nil leaves the choice to the run. GoTo also moves the knobs there.
	Pick(*record.Tradeoff)
	GoTo(*record.Tradeoff)
}

// frontView shows the trade-off between several objectives, and lets the operator choose a point of it.
type frontView struct {
	picker Picker
	// cursor is the Index of the chosen point. While that is not on the front, the best point stands in.
	cursor int
	// pair counts through the pairs of objectives that the chart can show.
	pair     int
	position widget.Scroll
}

var (
	frontSymbol  = symbol{'●', canvas.Accent, "front"}
	cursorSymbol = symbol{'▼', canvas.Next | canvas.Bold, "cursor"}
)

func (*frontView) Name() string { return "Front" }

func (*frontView) Help() string {
	return "The measured points that no other beats in every objective. The best point is the run's compromise until you pick one. With noise, the values are the model's."
}

func (*frontView) Offered(s *sessions.Snapshot) bool { return s.Problem.Several() }

// at returns the cursor's place on the front, or −1 if there is no front.
func (fv *frontView) at(s *sessions.Snapshot) int {
	if s.Best == nil || len(s.Best.Front) == 0 {
		return -1
	}
	if i := s.Best.FrontIndex(fv.cursor); i >= 0 {
		return i
	}
	return max(s.Best.FrontIndex(s.Best.Index), 0)
}

func (fv *frontView) Keys(s *sessions.Snapshot) []widget.Binding {
	at := fv.at(s)
	editable := at >= 0 && fv.picker.CanEdit()
	act := func(do func(*record.Tradeoff)) func(tea.KeyPressMsg) {
		return widget.Do(func() {
			t := &s.Best.Front[at]
			fv.cursor = t.Index
			do(t)
		})
	}
	return []widget.Binding{
		{
			Keys: widget.ScrollKeys, Label: "↑ ↓", Help: "move the cursor along the front (or pgup pgdown home end)", Hint: "move", Off: at < 0,
			Do: func(key tea.KeyPressMsg) {
				fv.cursor = s.Best.Front[min(max(at+fv.position.Stride(key.String()), 0), len(s.Best.Front)-1)].Index
			},
		},
		{Keys: "c", Label: "c", Help: "choose the cursor's point as the best; nothing moves", Hint: "choose", Off: !editable, Do: act(fv.picker.Pick)},
		{Keys: "g", Label: "g", Help: "choose it, and move the knobs there", Hint: "go there", Off: !editable, Do: act(fv.picker.GoTo)},
		{
			Keys: "u", Label: "u", Help: "leave the choice to the run again", Hint: "undo choice", Off: s.Pick == 0 || !fv.picker.CanEdit(),
			Do: widget.Do(func() { fv.picker.Pick(nil) }),
		},
		{
			Keys: "x X", Label: "x", Help: "plot another pair of objectives", Hint: "axes", Off: len(s.Problem.Others) < 2,
			Do: func(key tea.KeyPressMsg) { turnKnob(&fv.pair, len(objectivePairs(s)), key) },
		},
	}
}

func objectivePairs(s *sessions.Snapshot) (pairs [][2]int) {
	for up := range len(s.Problem.Others) + 1 {
		for across := range up {
			pairs = append(pairs, [2]int{across, up})
		}
	}
	return pairs
}

// Draw puts the table beside the chart, or below it on a narrow screen, and the cursor's settings last.
func (fv *frontView) Draw(f Frame, c canvas.Canvas) {
	const wide, tall, leastChart, mostDetail = 76, 12, 14, 4
	at := fv.at(f.Snapshot)
	if at < 0 {
		fv.drawPanel(f, c)
		return
	}
	if c.H >= tall {
		var detail canvas.Canvas
		rows := len(settingLines(f.Snapshot, f.Best.Front[at].X, c.W, min(max(c.H-leastChart-1, 2), mostDetail)))
		c, detail = c.Rows(c.H - 1 - max(rows, 2))
		drawSettings(f.Snapshot, &f.Best.Front[at], detail)
	}
	chart, table := c.Rows(c.H * 3 / 5)
	if c.W >= wide {
		column := 16
		for _, name := range f.Problem.ObjectiveNames() {
			column = max(column, canvas.Width(name)+2)
		}
		chart, table = c.Columns(c.W-min(c.W/2, 10+column*(len(f.Problem.Others)+1)), 2)
	}
	fv.drawChart(f, chart, &f.Best.Front[at])
	fv.drawTable(f, table, at)
}

// drawPanel draws the chart alone.
func (fv *frontView) drawPanel(f Frame, c canvas.Canvas) {
	if fv.at(f.Snapshot) < 0 {
		widget.Placeholder(widget.Heading(c, widget.Title("Front", ""), nil), "No measurement has worked within the limits yet.")
		return
	}
	fv.drawChart(f, c, nil)
}

// frontAxis holds the front with room for what it has just beaten.
func frontAxis(best *record.Best, k int) plot.Axis {
	const margin = 0.1
	var e plot.Extent
	e.Add(best.Objectives[k].Mean)
	for _, t := range best.Front {
		e.Add(t.Objectives[k].Mean)
	}
	room, positive := margin*(e.High-e.Low), e.Low >= 0
	low := e.Low - room
	if positive {
		low = max(e.Low-room, 0)
	}
	e.Add(low, e.High+room)
	return plot.Linear(e)
}

// drawChart marks the cursor unless that is nil.
func (fv *frontView) drawChart(f Frame, c canvas.Canvas, cursor *record.Tradeoff) {
	pairs := objectivePairs(f.Snapshot)
	across, up := pairs[fv.pair%len(pairs)][0], pairs[fv.pair%len(pairs)][1]
	objectives := f.Problem.Objectives()
	label := func(k, w int) string {
		aim := " (" + format.Goal(f.Snapshot, objectives[k].Name) + ")"
		return format.Reading(f.Snapshot, objectives[k].Name, max(w-len(aim), 8)) + aim
	}
	c = widget.Heading(c, widget.Title("Front", label(up, c.W-6)), nil)
	legend := append(legendOf(frontSymbol, bestSymbol), widget.Legend(canvas.Muted, f.Theme.Glyphs("⠂", "."), "readings"))
	if cursor != nil {
		legend = append(legend, cursorSymbol.key())
	}
	c = widget.Footer(c, legend, widget.Spare(c.H, 10))
	c, foot := c.Rows(c.H - 3)
	x, y := frontAxis(f.Best, across), frontAxis(f.Best, up)
	chart := plot.New(c, x, y, plot.Gutter(y, c.H))
	chart.Scatter(readingsOf(f.Snapshot, objectives[across].Name), readingsOf(f.Snapshot, objectives[up].Name), canvas.Muted)
	mark := func(values []engine.Belief, s symbol) {
		chart.Mark(values[across].Mean, values[up].Mean, s.glyph, s.style)
	}
	for _, t := range f.Best.Front {
		mark(t.Objectives, frontSymbol)
	}
	mark(f.Best.Objectives, bestSymbol)
	if cursor != nil {
		cursorMark := cursorSymbol
		if cursor.Index == f.Best.Index {
			cursorMark = symbol{bestSymbol.glyph, bestSymbol.style | canvas.Reverse, ""}
		}
		mark(cursor.Objectives, cursorMark)
	}
	chart.XAxis(foot, "", x.Ticks(foot.W/9))
	foot.Right(foot.W, 2, label(across, foot.W), canvas.Muted)
}

// readingsOf lists one objective of the measurements; NaN for those that failed or crossed a limit.
func readingsOf(s *sessions.Snapshot, name string) []float64 {
	const newest = 5000 // bounds the cost of a frame
	var values []float64
	for _, m := range s.Measurements[max(len(s.Measurements)-newest, 0):] {
		value := m.Readings[name]
		if m.Crossed || math.IsNaN(m.Objective) {
			value = math.NaN()
		}
		values = append(values, value)
	}
	return values
}

func (fv *frontView) drawTable(f Frame, c canvas.Canvas, at int) {
	front, names := f.Best.Front, f.Problem.ObjectiveNames()
	from, to := fv.position.Around(at, len(front), c.H-2)
	t := widget.Table{Columns: []widget.Column{{Title: "  #", Left: true}, {Left: true, Width: 1}}}
	var axes []plot.Axis
	for k, name := range names {
		t.Columns = append(t.Columns, widget.Column{Title: canvas.Abbreviate(name, max((c.W-9)/len(names)-1, 4), names)})
		axes = append(axes, frontAxis(f.Best, k))
	}
	for i := from; i < to; i++ {
		style, cursorStyle, bestMark := canvas.Plain, canvas.Plain, ""
		if i == at {
			style, cursorStyle = canvas.Bold, canvas.Accent|canvas.Bold|canvas.Reverse
		}
		if front[i].Index == f.Best.Index {
			bestMark = string(bestSymbol.glyph)
		}
		row := []canvas.Span{
			cursorStyle.Of(widget.Cursor(i == at) + strconv.Itoa(front[i].Index)),
			bestSymbol.style.Of(bestMark),
		}
		for k, b := range front[i].Objectives {
			a := axes[k]
			row = append(row, style.Of(plot.Fixed(b.Mean, (a.High-a.Low)/1000, max(math.Abs(a.Low), math.Abs(a.High)))))
		}
		t.Add(row...)
	}
	t.Draw(widget.Heading(c, widget.Title(format.Count(len(front), "point"), ""), widget.Muted(fv.position.Note())))
}

func drawSettings(s *sessions.Snapshot, t *record.Tradeoff, c canvas.Canvas) {
	role := ""
	if t.Index == s.Best.Index {
		if s.Best.Picked {
			role = "the best point, as picked"
		} else {
			role = "the best point: the run's compromise"
		}
	}
	c = widget.Heading(c, widget.Title(fmt.Sprint("Measurement ", t.Index), role), nil)
	c.Lines(settingLines(s, t.X, c.W, c.H))
}
