package tui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/race"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// Each method has a colour and a letter, so that its curve can be followed without colour too.
var laneInks = [race.MaxEntrants]canvas.Style{canvas.Accent, canvas.Warn, canvas.Good, canvas.Next}

func laneLetter(lane int) rune { return 'A' + rune(lane) }

func (r *raceScreen) draw(c canvas.Canvas) {
	b := r.board
	top, c := c.Rows(2 + widget.Spare(c.H, 26))
	c, hints := c.Rows(c.H - 1)
	speed := "full speed"
	if r.pace > 0 {
		speed = plot.Number(r.pace, 2) + " s"
	}
	pace := fmt.Sprintf("seed %d · pace %s", b.Seed, speed)
	title, _ := top.Columns(top.W-canvas.Width(pace)-1, 1)
	title.Line(0, 0, canvas.Line{(canvas.Accent | canvas.Bold).Of("Vernier "), canvas.Bold.Of(b.Problem), canvas.Muted.Of(" · race")})
	top.Right(top.W, 0, pace, canvas.Muted)

	state, style, words := r.status()
	meter := widget.Meter(b.Step, b.Budget, c.W/8)
	top.Part(0, 1, top.W-meter.Width()-2, 1).Line(0, 0, canvas.Line{(style | canvas.Reverse | canvas.Bold).Of(" " + state + " "), canvas.Plain.Of(" " + words)})
	top.Line(top.W-meter.Width(), 1, meter)

	gap := widget.Spare(c.H, 22)
	chart, standings := c.Rows(c.H - len(b.Standings) - 1 - 2*gap)
	drawRegrets(widget.Heading(chart, widget.Title("Regret", r.regret+"; lower is better"), nil), b)
	drawStandings(standings.Part(0, gap, c.W, c.H), b)

	keys := []canvas.Line{widget.Hint("n", "new seed"), widget.Hint("r", "again")}
	if !b.Done {
		pauseHint := "pause"
		if r.paused {
			pauseHint = "go on"
		}
		keys = append([]canvas.Line{widget.Hint("space", pauseHint), widget.Hint("s", "step"), widget.Hint("+ -", "speed")}, keys...)
	}
	widget.DrawKeys(hints, r.notice, keys, widget.Hint("q", "leave"))
}

func (r *raceScreen) status() (state string, style canvas.Style, words string) {
	b := r.board
	order := b.Order()
	leader, tied := b.Standings[order[0]], b.Place(order[1]) == 1
	switch {
	case b.Done && tied:
		return "FINISHED", canvas.Accent, "A tie on this seed."
	case b.Done:
		return "FINISHED", canvas.Accent, leader.Label + " wins on this seed" + leaderEnding(leader.Unsafe)
	case b.Step == 0 || tied:
		words = "Each method measures once a round."
	default:
		words = leader.Label + " leads" + leaderEnding(leader.Unsafe)
	}
	badge, tone := "RACING", canvas.Good
	if r.paused {
		badge, tone = "PAUSED", canvas.Warn
	}
	return badge, tone, words
}

// thin keeps at most about n points of a curve, the last among them.
func thin(curve []float64, n int) (steps, values []float64) {
	stride := len(curve)/max(n, 1) + 1
	for i := 0; i < len(curve); i += stride {
		steps, values = append(steps, float64(i+1)), append(values, curve[i])
	}
	if last := len(curve); last > 0 && steps[len(steps)-1] < float64(last) {
		steps, values = append(steps, float64(last)), append(values, curve[last-1])
	}
	return steps, values
}

// raceDecades is the most that the axis spans: one exact method must not flatten all other curves.
const raceDecades = 1e9

func drawRegrets(c canvas.Canvas, b *race.Board) {
	var steps, values [race.MaxEntrants][]float64
	var positive plot.Extent
	for i, s := range b.Standings {
		steps[i], values[i] = thin(s.Regrets, 4*c.W)
		for _, v := range values[i] {
			if v > 0 {
				positive.Add(v)
			}
		}
	}
	if !positive.Any {
		why := "There is no regret to draw."
		if b.Step == 0 {
			why = "No measurement yet."
		}
		widget.Placeholder(c, why)
		return
	}
	positive.Low = max(positive.Low, positive.High/raceDecades)
	x, y := plot.Axis{High: min(plot.RoundUp(float64(max(b.Step, 20))), float64(b.Budget))}, plot.Logarithmic(positive)
	nameW := 0
	for _, s := range b.Standings {
		nameW = min(max(nameW, canvas.Width(s.Label)+len(" A ")+2), c.W/3)
	}
	c, names := c.Columns(c.W-nameW, 1)
	c, foot := c.Rows(c.H - 2)
	chart := plot.New(c, x, y, plot.Gutter(y, c.H))
	chart.XAxis(foot, "step", x.Ticks(min(foot.W/6, int(x.High), 12)))
	for i := range b.Standings {
		for k, v := range values[i] {
			values[i][k] = max(v, y.Low)
		}
		chart.Curve(steps[i], values[i], unicode.ToLower(laneLetter(i)), laneInks[i])
	}
	// Each name stands level with the end of its curve, as far as the others leave it room. Letters go on last,
	// staggered, so that curves that coincide all show theirs.
	const lettersPerCurve = 3
	row := -1
	for place, i := range slices.Backward(b.Order()) {
		badge, last := laneInks[i]|canvas.Bold|canvas.Reverse, len(steps[i])-1
		mark := func(k int) { chart.Mark(steps[i][k], values[i][k], laneLetter(i), badge) }
		for n := range lettersPerCurve {
			at := x.High * (float64(n) + (float64(i)+0.5)/float64(len(b.Standings))) / lettersPerCurve
			if k, _ := slices.BinarySearch(steps[i], at); k <= last {
				mark(k)
			}
		}
		if row++; last >= 0 {
			mark(last)
			row = max(row, min(chart.Row(values[i][last]), c.H-1-place))
		}
		names.Line(0, row, canvas.Line{badge.Of(" " + string(laneLetter(i)) + " "), laneInks[i].Of(" " + canvas.Shorten(b.Standings[i].Label, names.W-4))})
	}
}

func drawStandings(c canvas.Canvas, b *race.Board) {
	t := widget.Table{Columns: []widget.Column{
		{Title: "      method", Left: true}, {Title: "regret", Width: 8}, {Title: "crossed"},
		{Title: "computing", Spare: 1}, {Left: true, Grow: c.W},
	}}
	notes := make([]canvas.Span, 0, len(b.Standings))
	for _, i := range b.Order() {
		s, regret := &b.Standings[i], "-"
		if engine.Finite(s.Regret()) {
			regret = plot.Number(s.Regret(), 3)
		}
		crossingStyle := canvas.Plain
		if s.Crossings > 0 {
			crossingStyle = canvas.Bad | canvas.Bold
		}
		crossings := ""
		if b.Limited {
			crossings = strconv.Itoa(s.Crossings)
		}
		t.Add((laneInks[i] | canvas.Bold).Of(fmt.Sprintf("%d. %c  %s", b.Place(i), laneLetter(i), s.Label)), canvas.Plain.Of(regret),
			crossingStyle.Of(crossings),
			canvas.Plain.Of(fmt.Sprintf("%.3f s", s.Seconds)), canvas.Plain.Of(" "))
		noteStyle := canvas.Muted
		if s.Failed {
			noteStyle = canvas.Bad
		}
		notes = append(notes, noteStyle.Of(strings.Join(s.Notes(), "; ")))
	}
	t.Draw(c)
	// The notes take what room is left, and never squeeze a figure.
	for row, note := range notes {
		c.Text(t.Columns[len(t.Columns)-1].X, row+1, note.Text, note.Style)
	}
}

// leaderEnding ends the sentence that names the leader.
func leaderEnding(unsafe bool) string {
	if unsafe {
		return ", with safety off."
	}
	return "."
}
