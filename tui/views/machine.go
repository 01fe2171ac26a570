package views

import (
	"fmt"
	"math"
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
	return 2 + len(s.Problem.Others) + len(s.Problem.Constraints) + len(s.Ready) + len(shownParts(s))
}

// shownParts lists the readings behind a derived objective, if they are few: the distance from a
// target does not say on which side of it the machine is.
func shownParts(s *sessions.Snapshot) []string {
	const most = 4
	if d := s.Problem.Derived.Find(s.Problem.Objective.Name); d != nil && len(d.Parts) <= most {
		return d.Parts
	}
	return nil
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
}

func drawMachine(s *sessions.Snapshot, c canvas.Canvas) {
	own := ownMeasurements(s)
	latest, note := snapshot.LatestReadings(s)
	c = widget.Heading(c, widget.Title("Machine", ""), canvas.Line{choose(s.Outage == nil, canvas.Muted, canvas.Warn|canvas.Bold).Of(note)})
	rows := []machineRow{objectiveRow(s, latest, own, c.Theme.ASCII)}
	// Further objectives give way to a limit, if there is one.
	for k := range min(len(s.Problem.Others), c.H-1-min(len(s.Problem.Constraints), 1)) {
		rows = append(rows, otherObjectiveRow(s, latest, k))
	}
	var gauges []plots.Gauge
	for _, constraint := range s.Problem.Constraints {
		gauges = append(gauges, plots.NewGauge(constraint, latest, own))
	}
	// Conditions of readiness give way to limits, unless the run waits on them.
	ready := s.Ready[:min(len(s.Ready), max(c.H-len(rows)-len(gauges), choose(s.Outage != nil && c.H-len(rows) > 2, 1, 0)))]
	room := c.H - len(rows) - len(ready)
	if parts := shownParts(s); len(gauges)+len(parts) <= room {
		for _, name := range parts {
			rows = append(rows, partRow(name, latest))
		}
	}
	gauges, rest := plots.Tightest(gauges, choose(len(gauges) > room, room-1, room))
	for _, g := range gauges {
		rows = append(rows, gaugeRow(g, len(own) > 0))
	}
	for _, condition := range ready {
		rows = append(rows, readyRow(condition, latest))
	}
	paintMachine(s, c, rows)
	if len(rest) > 0 {
		c.Line(0, len(rows), summariseGauges(rest, len(own) > 0))
	}
}

func objectiveRow(s *sessions.Snapshot, latest map[string]float64, own []record.Measurement, ascii bool) machineRow {
	row := machineRow{name: s.Problem.Objective.Name, value: canvas.Muted.Of("-")}
	if y, read := latest[row.name]; read {
		row.value = canvas.Bold.Of(plot.Number(y, 4))
	}
	start := plots.StartReading(s.Start, own)
	if engine.Finite(start) {
		row.against = canvas.Line{canvas.Muted.Of("start "), canvas.Plain.Of(plot.Number(start, 4) + "  ")}
	}
	if s.Best != nil {
		row.against = append(row.against, canvas.Muted.Of("best "), snapshot.BestStyle(s).Of(plot.Number(s.Best.Objective, 4)))
	}
	var extent plot.Extent
	recent := own[max(len(own)-plots.TrendLength, 0):]
	for i := range recent {
		extent.Add(recent[i].Objective)
	}
	extent.Add(start)
	for i := range recent {
		row.trend = append(row.trend, (recent[i].Objective-extent.Low)/max(extent.High-extent.Low, math.SmallestNonzeroFloat64))
	}
	return row
}

func otherObjectiveRow(s *sessions.Snapshot, latest map[string]float64, k int) machineRow {
	row := machineRow{name: s.Problem.Others[k].Name, value: canvas.Muted.Of("-")}
	if y, read := latest[row.name]; read {
		row.value = canvas.Bold.Of(plot.Number(y, 4))
	}
	if s.Best != nil {
		row.against = canvas.Line{canvas.Muted.Of("best "), snapshot.BestStyle(s).Of(plot.Number(s.Best.Objectives[k+1].Mean, 4))}
	}
	return row
}

func partRow(name string, latest map[string]float64) machineRow {
	row := machineRow{name: name, value: canvas.Muted.Of("-"), against: widget.Muted("in the objective")}
	if x, read := latest[name]; read {
		row.value = canvas.Plain.Of(plot.Number(x, 5))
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

func gaugeRow(g plots.Gauge, measured bool) machineRow {
	style := gaugeStyle(g.Share)
	row := machineRow{name: g.Name, value: style.Of(choose(g.Share > 1, "! ", "") + plot.Number(g.Value, 4)), trend: g.Trend}
	filled := 0
	if engine.Finite(g.Value) {
		filled = int(math.Round(min(g.Share, 1) * gaugeWidth))
	} else {
		row.value = choose(measured, style.Of("no reading"), canvas.Muted.Of("-"))
	}
	row.against = canvas.Line{
		style.Of(strings.Repeat("━", filled)), canvas.Muted.Of(strings.Repeat("─", gaugeWidth-filled)),
		canvas.Bad.Of("│"), canvas.Muted.Of(" " + format.Limit(g.Low, g.High)),
	}
	return row
}

func readyRow(c engine.Constraint, latest map[string]float64) machineRow {
	row := machineRow{name: c.Name, value: canvas.Muted.Of("-"), against: widget.Muted("ready if " + format.Limit(c.Low, c.High))}
	if x, read := latest[c.Name]; read && x >= c.Low && x <= c.High {
		row.value = canvas.Plain.Of(plot.Number(x, 4))
	} else if read {
		row.value = (canvas.Warn | canvas.Bold).Of("! " + plot.Number(x, 4))
	}
	return row
}

// summariseGauges accounts for the limits that have no row.
func summariseGauges(rest []plots.Gauge, measured bool) canvas.Line {
	nearest, past, unread := 0.0, 0, 0
	for _, g := range rest {
		past, unread = past+choose(g.Share > 1, 1, 0), unread+choose(math.IsNaN(g.Share), 1, 0)
		nearest = choose(g.Share > nearest, g.Share, nearest)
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
func paintMachine(s *sessions.Snapshot, c canvas.Canvas, rows []machineRow) {
	const gap, leastValue, leastAgainst, leastTrend = 2, 8, 25, 6
	nameW, valueW, unitW, againstW := 0, leastValue, 0, leastAgainst
	for _, row := range rows {
		nameW, valueW = max(nameW, canvas.Width(row.name)), max(valueW, canvas.Width(row.value.Text))
		unitW, againstW = max(unitW, min(canvas.Width(s.Problem.Units[row.name]), 8)), max(againstW, row.against.Width())
	}
	fixed := gap + valueW + 1 + unitW + gap + againstW
	nameW = min(nameW, max(c.W-fixed, 8))
	trendW := min(c.W-nameW-fixed-gap, plots.TrendLength)
	names := snapshot.ReadingNames(s)
	for y, row := range rows {
		c.Text(0, y, canvas.Abbreviate(row.name, nameW, names), choose(y == 0, canvas.Bold, canvas.Plain))
		x := nameW + gap + valueW
		c.Right(x, y, row.value.Text, row.value.Style)
		c.Text(x+1, y, canvas.Shorten(s.Problem.Units[row.name], unitW), canvas.Muted)
		c.Line(x+1+unitW+gap, y, row.against)
		if trendW >= leastTrend {
			c.Line(nameW+fixed+gap, y, sparkline(row.trend[max(len(row.trend)-trendW, 0):], y > 0))
		}
	}
}

// sparkline draws shares from 0 to 1 as bars. For a limit, one past 1 is marked.
func sparkline(shares []float64, limited bool) (line canvas.Line) {
	bars := []rune("▁▂▃▄▅▆▇")
	for _, share := range shares {
		switch {
		case math.IsNaN(share):
			line = append(line, canvas.Warn.Of("×"))
		case limited && share > 1:
			line = append(line, gaugeStyle(share).Of("!"))
		default:
			line = append(line, canvas.Accent.Of(string(bars[int(min(max(share, 0), 1)*float64(len(bars)-1)+0.5)])))
		}
	}
	return line
}
