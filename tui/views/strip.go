package views

import (
	"math"
	"slices"
	"sort"
	"strconv"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// stripView is a strip chart: readings and knobs against the clock, from measurements and from looks.
type stripView struct {
	scrolling
	console Console
	// chosen is nil until the user chooses what to chart.
	chosen []string
	// span is one of stripSpans, or 0 for the least that holds the run.
	span time.Duration
	axes steadyAxes
}

// Each span has stripTicks round intervals.
var stripSpans = []time.Duration{time.Minute, 3 * time.Minute, 12 * time.Minute, time.Hour, 3 * time.Hour, 12 * time.Hour, 72 * time.Hour}

const (
	stripTicks = 6
	// mostStripPoints bounds the measurements that a chart goes through, and the looks. Any measurement that crossed a
	// limit is added, and the looks that are kept are the extremes among their neighbours.
	mostStripPoints = 400
	// leastStripRows is the height of a chart with its title.
	leastStripRows = 5
)

func (*stripView) Name() string { return "Strip" }

func (*stripView) Help() string {
	return "A strip chart: readings and knobs against the clock, with what the operator did marked by numbers. " +
		"A machine that can be read without moving it is charted during a pause too. A gap means that no new value came."
}

func (*stripView) Offered(*sessions.Snapshot) bool { return true }

func (sv *stripView) Keys(s *sessions.Snapshot) []widget.Binding {
	choose := func() {
		names := slices.Concat(snapshot.ReadingNames(s), s.Problem.Space.Names())
		sv.console.ChooseSeries(names, sv.names(s), func(names []string) { sv.chosen, sv.position = names, widget.Scroll{} })
	}
	shorten := func() {
		if i := slices.Index(stripSpans, sv.window(s).span); i > 0 {
			sv.span = stripSpans[i-1]
		} else {
			sv.span = 0
		}
	}
	return []widget.Binding{
		{Keys: "c", Label: "c", Help: "choose the readings and knobs to chart", Hint: "choose", Do: widget.Do(choose)},
		{Keys: "z", Label: "z", Help: "show a shorter time; after a minute, the whole run again", Hint: "zoom", Do: widget.Do(shorten)},
	}
}

func (sv *stripView) names(s *sessions.Snapshot) []string {
	if sv.chosen == nil {
		return snapshot.ReadingNames(s)
	}
	return sv.chosen
}

// timeWindow is the stretch of the clock that is charted. Positions in it are seconds from its start.
type timeWindow struct {
	start time.Time
	span  time.Duration
}

func (w timeWindow) at(t time.Time) float64 { return t.Sub(w.start).Seconds() }

// window ends on a tick, so that most new values redraw only their own point. Its span is 0 if nothing has a time.
func (sv *stripView) window(s *sessions.Snapshot) timeWindow {
	var times []time.Time
	if own := ownMeasurements(s); len(own) > 0 && !own[0].Time.IsZero() {
		times = append(times, own[0].Time, own[len(own)-1].Time)
	}
	if rows := s.Looks.Rows; len(rows) > 0 {
		times = append(times, rows[0].Time, rows[len(rows)-1].Time)
	}
	if times == nil {
		return timeWindow{}
	}
	if n := len(s.Events); n > 0 && !s.Events[n-1].Time.IsZero() && s.Replay == nil {
		times = append(times, s.Events[n-1].Time)
	}
	first, last := slices.MinFunc(times, time.Time.Compare), slices.MaxFunc(times, time.Time.Compare)
	var w timeWindow
	for _, span := range stripSpans {
		tick := span / stripTicks
		w = timeWindow{last.Truncate(tick).Add(tick - span), span}
		if span == sv.span || sv.span == 0 && !w.start.After(first) {
			break
		}
	}
	return w
}

// series returns the values of a reading or a knob within a window, in the order of time.
func (w timeWindow) series(s *sessions.Snapshot, name string) (xs, ys []float64) {
	own, rows := ownMeasurements(s), s.Looks.Rows
	own = own[sort.Search(len(own), func(i int) bool { return !own[i].Time.Before(w.start) }):]
	rows = rows[sort.Search(len(rows), func(i int) bool { return !rows[i].Time.Before(w.start) }):]
	knob, column := slices.Index(s.Problem.Space.Names(), name), slices.Index(s.Looks.Names, name)
	add := func(t time.Time, y float64) {
		if !engine.Finite(y) {
			return
		}
		x := w.at(t)
		if n := len(xs); n > 0 && x-xs[n-1] > w.span.Seconds()/(2*stripTicks) {
			xs, ys = append(xs, xs[n-1]), append(ys, math.NaN()) // a gap
		}
		xs, ys = append(xs, x), append(ys, y)
	}
	var looks []int
	if column >= 0 {
		looks = extremes(len(rows), func(i int) float64 { return rows[i].Values[column] })
	}
	addLooksUntil := func(t time.Time) {
		for ; len(looks) > 0 && rows[looks[0]].Time.Before(t); looks = looks[1:] {
			add(rows[looks[0]].Time, rows[looks[0]].Values[column])
		}
	}
	for i, stride := 0, len(own)/mostStripPoints+1; i < len(own); i++ {
		m := &own[i]
		if i%stride != 0 && i < len(own)-1 && !m.Crossed {
			continue
		}
		addLooksUntil(m.Time)
		if y, read := m.Readings[name]; read {
			add(m.Time, y)
		} else if knob >= 0 && m.X != nil && m.Fit != record.Foreign && s.Problem.Space.Active(knob, m.X) {
			add(m.Time, m.X[knob])
		}
	}
	addLooksUntil(w.start.Add(w.span))
	return xs, ys
}

// extremes thins n values to about mostStripPoints, so that no spike is lost. It returns the indices, in order, of
// the least and the greatest of each group of neighbours, and of the last. NaNs are left out.
func extremes(n int, value func(int) float64) (kept []int) {
	last := -1
	for start, size := 0, 2*n/mostStripPoints+1; start < n; start += size {
		least, greatest, low, high := -1, -1, math.Inf(1), math.Inf(-1)
		for i := start; i < min(start+size, n); i++ {
			if y := value(i); engine.Finite(y) {
				if last = i; y < low {
					least, low = i, y
				}
				if y > high {
					greatest, high = i, y
				}
			}
		}
		if least >= 0 {
			kept = append(kept, min(least, greatest), max(least, greatest))
		}
	}
	if last >= 0 {
		kept = append(kept, last)
	}
	return slices.Compact(kept)
}

func (w timeWindow) ticks() (ticks []plot.Tick) {
	layout := time.TimeOnly
	if w.span > 24*time.Hour {
		layout = "Mon 15:04"
	} else if w.span > stripTicks*time.Minute {
		layout = "15:04"
	}
	for k := range time.Duration(stripTicks + 1) {
		t := w.start.Add(k * w.span / stripTicks)
		ticks = append(ticks, plot.Tick{Value: w.at(t), Label: t.Local().Format(layout)})
	}
	return ticks
}

func (sv *stripView) Draw(f Frame, c canvas.Canvas) {
	s, names := f.Snapshot, sv.names(f.Snapshot)
	w := sv.window(s)
	if w.span == 0 {
		widget.Placeholder(widget.Heading(c, widget.Title("Strip chart", ""), nil), "The readings appear here against the clock, once there are some.")
		return
	}
	actions := slices.DeleteFunc(slices.Clone(s.Events), func(e sessions.Event) bool { return e.Kind != sessions.Action || e.Time.Before(w.start) })
	legend, named := actionLegend(actions, c.W, widget.Spare(c.H, 10, 16, 30))
	body, foot := c.Part(0, 1, c.W, c.H).Rows(c.H - 3 - len(legend))
	from, to := sv.position.Window(len(names), max(body.H/leastStripRows, 1))
	widget.Heading(c, widget.Title("Strip chart", "of the last "+format.Age(w.span)), widget.Muted(sv.position.Note()))
	foot.Part(0, 2, c.W, foot.H).Lines(legend)

	type strip struct {
		area   canvas.Canvas
		y      plot.Axis
		xs, ys []float64
		limits engine.Constraint
	}
	strips, gutter := make([]strip, to-from), 0
	for i, name := range names[from:to] {
		st := &strips[i]
		st.area, body = body.Rows(body.H / (len(strips) - i))
		st.xs, st.ys = w.series(s, name)
		st.limits = snapshot.LimitsOn(s, name)
		var e plot.Extent
		e.Add(st.ys...)
		e.Add(st.limits.Low, st.limits.High)
		st.y = sv.axes.get(name, e)
		gutter = max(gutter, plot.Gutter(st.y, st.area.H-1))
	}
	var chart plot.Chart
	for _, st := range strips {
		title, area := st.area.Rows(1)
		drawStripTitle(s, title.Part(gutter, 0, c.W, 1), st.limits, st.ys)
		chart = plot.New(area, plot.Axis{High: w.span.Seconds()}, st.y, gutter)
		for _, action := range actions[len(actions)-named:] {
			chart.Upright(w.at(action.Time), '┊', canvas.Accent)
		}
		chart.Level(st.limits.Low, canvas.Bad)
		chart.Level(st.limits.High, canvas.Bad)
		chart.Line(st.xs, st.ys, canvas.Plain)
		for k, y := range st.ys {
			if y < st.limits.Low || y > st.limits.High {
				chart.Mark(st.xs[k], y, '!', canvas.Bad|canvas.Bold)
			}
		}
	}
	axis := chart.XAxis(foot, "", w.ticks())
	for k, action := range actions {
		glyph, style := '▲', canvas.Accent
		if number := k - (len(actions) - named) + 1; number > 0 {
			glyph, style = '0'+rune(number), canvas.Accent|canvas.Bold|canvas.Reverse
		}
		axis.Set(chart.Column(w.at(action.Time)), 0, glyph, style)
	}
}

func drawStripTitle(s *sessions.Snapshot, c canvas.Canvas, limits engine.Constraint, values []float64) {
	name, newest := limits.Name, "no value"
	if n := len(values); n > 0 {
		newest = format.Values(s, name)(values[n-1]) + " " + s.Problem.Units[name]
		if knob := slices.Index(s.Problem.Space.Names(), name); knob >= 0 {
			newest = format.WithUnit(&s.Problem.Space[knob], values[n-1])
		}
	}
	title, right := c.Columns(c.W-canvas.Width(newest)-2, 2)
	right.Text(0, 0, newest, canvas.Plain)
	drawSliceTitle(s, title, &plots.Slice{Name: name, Low: limits.Low, High: limits.High})
}

// actionLegend numbers as many of the latest actions as fit in some rows of w cells, and says how many those are.
func actionLegend(actions []sessions.Event, w, rows int) (lines []canvas.Line, named int) {
	const mostNamed, longest = 9, 36
	for n := 1; n <= min(len(actions), mostNamed); n++ {
		var items []canvas.Line
		for k, action := range actions[len(actions)-n:] {
			items = append(items, widget.Legend(canvas.Accent|canvas.Bold|canvas.Reverse, strconv.Itoa(k+1), canvas.Shorten(action.Signed(), longest)))
		}
		if n < len(actions) {
			items = append(items, widget.Legend(canvas.Accent, "▲", "earlier: see Log"))
		}
		if flowed := canvas.Flow(items, w, 2); len(flowed) <= rows {
			lines, named = flowed, n
		}
	}
	return lines, named
}
