package views

import (
	"fmt"
	"math"
	"slices"
	"strings"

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

// The machine panel says what the machine reads now: the objective beside the start's and the best,
// each limited reading against its limit, and whatever says that it is ready.

// machineRows is the height that the panel would like, its heading included.
func machineRows(s *sessions.Snapshot) int {
	return 2 + len(s.Problem.Others) + len(s.Problem.Constraints) + len(s.Ready) + len(sideReadings(s))
}

// sideReading is a reading that is shown if there is room, with words for its part in the problem.
type sideReading struct{ name, role string }

// sideReadings lists the readings behind a derived objective and those of the context, if they are few.
// A target's own reading comes first: the distance does not say on which side of it the machine is.
func sideReadings(s *sessions.Snapshot) (side []sideReading) {
	const most = 4
	add := func(names []string, role string) {
		if len(names) > most {
			return
		}
		for _, name := range names {
			side = append(side, sideReading{name, role})
		}
	}
	p := s.Problem
	for _, d := range p.Derived {
		if strings.HasPrefix(p.Objective.Name, "|"+d.Name+" ") {
			add([]string{d.Name}, "in the objective")
		}
	}
	if d := p.Derived.Find(p.Objective.Name); d != nil {
		add(d.Parts, "in the objective")
	}
	add(p.Context, "context")
	return side
}

const (
	gaugeWidth = 16
	// nearLimit is the share of a gauge from which it warns.
	nearLimit = 0.8
)

// machineRow is one reading: its name, value and unit, then what it is judged against, and its trend.
type machineRow struct {
	name    string
	value   canvas.Span
	against canvas.Line
	trend   []float64
	// recent, if it is there, holds the measurements behind the trend.
	recent []record.Measurement
}

func drawMachine(f Frame, c canvas.Canvas) {
	s := f.Snapshot
	own := ownMeasurements(s)
	latest, note := snapshot.LatestReadings(s)
	believed := s.Outage == nil && !snapshot.LastIsSuspect(s)
	noteStyle := canvas.Warn | canvas.Bold
	if believed {
		noteStyle = canvas.Muted
	}
	const narrow = 90 // the tabs may then leave the problem's name no room
	name := ""
	if c.W < narrow {
		name = canvas.Shorten(s.Problem.Name, c.W/3)
	}
	c = widget.Heading(c, widget.Title("Machine", name), canvas.Line{noteStyle.Of(note)})
	rows := []machineRow{objectiveRow(s, 0, latest, own)}
	// Further objectives give way to a limit, if there is one.
	for k := range min(len(s.Problem.Others), c.H-1-min(len(s.Problem.Constraints), 1)) {
		rows = append(rows, objectiveRow(s, k+1, latest, own))
	}
	var gauges []plots.Gauge
	for _, constraint := range s.Problem.Constraints {
		gauges = append(gauges, plots.NewGauge(constraint, latest, own))
	}
	// Conditions of readiness give way to limits, unless the run waits on them.
	leastReady := 0
	if s.Outage != nil && c.H-len(rows) > 2 {
		leastReady = 1
	}
	ready := s.Ready[:min(len(s.Ready), max(c.H-len(rows)-len(gauges), leastReady))]
	room := c.H - len(rows) - len(ready)
	side := sideReadings(s)
	side = side[:min(len(side), max(room-len(gauges), 0))]
	for _, reading := range side {
		rows = append(rows, sideRow(s, reading, latest))
	}
	fitting := room
	if len(gauges) > room {
		fitting = room - 1
	}
	gauges, rest := plots.Tightest(gauges, fitting)
	for _, g := range gauges {
		rows = append(rows, gaugeRow(s, g, latest != nil, believed && !f.isStale(g.Name)))
	}
	for _, condition := range ready {
		rows = append(rows, readyRow(s, condition, latest))
	}
	paintMachine(f, c, rows)
	if len(rest) > 0 {
		c.Line(0, len(rows), summariseGauges(rest, latest != nil))
	}
}

// objectiveRow is the row of objective k, which counts from 0.
func objectiveRow(s *sessions.Snapshot, k int, latest map[string]float64, own []record.Measurement) machineRow {
	name := s.Problem.Objectives()[k].Name
	text := format.Values(s, name)
	row := machineRow{name: name, value: canvas.Muted.Of("-"), recent: judgedBy(name, own[max(len(own)-plots.TrendLength, 0):])}
	if y, read := latest[name]; read {
		valueStyle := canvas.Bold
		if snapshot.LastIsSuspect(s) {
			valueStyle = canvas.Warn | canvas.Bold
		}
		row.value = valueStyle.Of(text(y))
	}
	start := plots.StartReading(s.Start, judgedBy(name, own[:min(len(own), plots.TrendLength)]))
	if engine.Finite(start) {
		row.against = canvas.Line{canvas.Muted.Of("start "), canvas.Plain.Of(text(start) + "  ")}
	}
	if s.Best != nil {
		best := s.Best.Objective
		if k > 0 {
			best = s.Best.Objectives[k].Mean
		}
		row.against = append(row.against, canvas.Muted.Of("best "), snapshot.BestStyle(s).Of(text(best)))
	}
	var extent plot.Extent
	extent.Add(start)
	for _, m := range row.recent {
		extent.Add(m.Objective)
	}
	for _, m := range row.recent {
		row.trend = append(row.trend, (m.Objective-extent.Low)/max(extent.High-extent.Low, math.SmallestNonzeroFloat64))
	}
	return row
}

// judgedBy copies measurements, with the named reading as the Objective of those that have one.
func judgedBy(name string, measurements []record.Measurement) []record.Measurement {
	copies := slices.Clone(measurements)
	for i := range copies {
		if y, read := copies[i].Readings[name]; read && !math.IsNaN(copies[i].Objective) {
			copies[i].Objective = y
		}
	}
	return copies
}

func sideRow(s *sessions.Snapshot, reading sideReading, latest map[string]float64) machineRow {
	row := machineRow{name: reading.name, value: canvas.Muted.Of("-"), against: widget.Muted(reading.role)}
	if x, read := latest[row.name]; read {
		row.value = canvas.Plain.Of(format.Values(s, row.name)(x))
	}
	return row
}

func gaugeStyle(share float64) canvas.Style {
	switch {
	case share > 1:
		return canvas.Bad | canvas.Bold
	case share >= nearLimit || math.IsNaN(share):
		return canvas.Warn | canvas.Bold
	}
	return canvas.Good
}

// gaugeRow is green only for a reading that is believed: a dead monitor reads well within its limit.
func gaugeRow(s *sessions.Snapshot, g plots.Gauge, measured, believed bool) machineRow {
	style := gaugeStyle(g.Share)
	if style == canvas.Good && !believed {
		style = canvas.Muted
	}
	alarm := ""
	if g.Share > 1 {
		alarm = "! "
	}
	row := machineRow{name: g.Name, value: style.Of(alarm + format.Values(s, g.Name)(g.Value)), trend: g.Trend}
	filled := 0
	if engine.Finite(g.Value) {
		filled = int(math.Round(min(g.Share, 1) * gaugeWidth))
	} else if measured {
		row.value = style.Of("no reading")
	} else {
		row.value = canvas.Muted.Of("-")
	}
	row.against = canvas.Line{
		style.Of(strings.Repeat("━", filled)), canvas.Muted.Of(strings.Repeat("─", gaugeWidth-filled)),
		canvas.Bad.Of("│"), canvas.Muted.Of(" " + format.Limit(g.Low, g.High)),
	}
	return row
}

func readyRow(s *sessions.Snapshot, c engine.Constraint, latest map[string]float64) machineRow {
	row := machineRow{name: c.Name, value: canvas.Muted.Of("-"), against: widget.Muted("ready if " + format.Limit(c.Low, c.High))}
	if x, read := latest[c.Name]; read && x >= c.Low && x <= c.High {
		row.value = canvas.Plain.Of(format.Values(s, c.Name)(x))
	} else if read {
		row.value = (canvas.Warn | canvas.Bold).Of("! " + plot.Number(x, 4))
	}
	return row
}

// summariseGauges accounts for the limits that have no row.
func summariseGauges(rest []plots.Gauge, measured bool) canvas.Line {
	nearest, past, unread := 0.0, 0, 0
	for _, g := range rest {
		if g.Share > 1 {
			past++
		} else if math.IsNaN(g.Share) {
			unread++
		}
		if g.Share > nearest {
			nearest = g.Share
		}
	}
	line := widget.Muted(strings.Replace(format.Count(len(rest), "limit"), " ", " more ", 1))
	switch {
	case past > 0:
		return append(line, gaugeStyle(nearest).Of(fmt.Sprintf(": %d crossed", past)))
	case unread > 0 && measured:
		return append(line, gaugeStyle(math.NaN()).Of(fmt.Sprintf(": %d without a reading", unread)))
	case measured:
		return append(line, canvas.Muted.Of(", the nearest at "), gaugeStyle(nearest).Of(fmt.Sprintf("%.0f%%", 100*nearest)))
	}
	return line
}

// paintMachine gives names their room first, and trends what is left.
func paintMachine(f Frame, c canvas.Canvas, rows []machineRow) {
	s := f.Snapshot
	const gap, leastValue, leastAgainst, leastTrend = 2, 8, 25, 6
	nameW, valueW, unitW, againstW := 0, leastValue, 0, leastAgainst
	for _, row := range rows {
		nameW, valueW = max(nameW, canvas.Width(row.name)), max(valueW, canvas.Width(row.value.Text))
		unitW, againstW = max(unitW, min(canvas.Width(s.Problem.Units[row.name]), 8)), max(againstW, row.against.Width())
	}
	ageW := 0
	for i := 0; s.Live != nil && i < len(rows); i++ {
		ageW = max(ageW, gap+canvas.Width(f.age(s.Live.Readings[rows[i].name], " ago").Text))
	}
	fixed := gap + valueW + 1 + unitW + gap + ageW + againstW
	nameW = min(nameW, max(c.W-fixed, 8))
	trendW := min(c.W-nameW-fixed-gap, plots.TrendLength)
	names := snapshot.ReadingNames(s)
	for y, row := range rows {
		nameStyle := canvas.Plain
		if y == 0 {
			nameStyle = canvas.Bold
		}
		c.Text(0, y, canvas.Abbreviate(row.name, nameW, names), nameStyle)
		x := nameW + gap + valueW
		c.Right(x, y, row.value.Text, row.value.Style)
		c.Text(x+1, y, canvas.Shorten(s.Problem.Units[row.name], unitW), canvas.Muted)
		x += 1 + unitW + gap
		if s.Live != nil {
			sample := s.Live.Readings[row.name]
			age := f.age(sample, " ago")
			if sample.Fault != "" {
				c.Line(x, y, canvas.Line{age, canvas.Warn.Of(": " + strings.TrimPrefix(sample.Fault, row.name+" "))})
				continue
			}
			c.Right(x+againstW+ageW, y, age.Text, age.Style)
		}
		c.Line(x, y, row.against)
		if trendW >= leastTrend {
			trend := sparkline(row)
			c.Line(nameW+fixed+gap, y, trend[max(len(trend)-trendW, 0):])
		}
	}
}

// sparkline draws a trend's shares from 0 to 1 as bars. One past 1 has crossed its limit.
func sparkline(row machineRow) (line canvas.Line) {
	bars := []rune("▁▂▃▄▅▆▇")
	for i, share := range row.trend {
		switch {
		case row.recent != nil && row.recent[i].Suspect != "":
			line = append(line, canvas.Warn.Of("?"))
		case math.IsNaN(share):
			line = append(line, canvas.Warn.Of("×"))
		case share > 1:
			line = append(line, gaugeStyle(share).Of("!"))
		default:
			line = append(line, canvas.Accent.Of(string(bars[int(min(max(share, 0), 1)*float64(len(bars)-1)+0.5)])))
		}
	}
	return line
}
