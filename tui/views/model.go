package views

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// modelView shows which knobs matter, and how well the model has predicted.
type modelView struct {
	scrolling
	console Console
	axes    steadyAxes
}

func (*modelView) Name() string { return "Model" }

func (*modelView) Help() string {
	return "Whether to trust the model of the objective. Each knob acts over a share of its range, its lengthscale, in which the objective changes markedly: " +
		"the shorter, the more the knob matters. Each prediction was made before its measurement, so a good model has its points near the diagonal, " +
		"and its bands, with the noise added, hold about as often as they should. " +
		"A stiff combination of knobs changes the objective most, and a soft one least: its tolerance is how many times further it can go for the same loss."
}

func (*modelView) Offered(s *sessions.Snapshot) bool { return s.Offers.Has(plots.ModelKind) }

func (mv *modelView) Keys(s *sessions.Snapshot) []widget.Binding {
	var combinations []plots.Combination
	if picture := s.Plots[plots.Request{Kind: plots.ModelKind}]; picture != nil && picture.Model != nil {
		combinations = picture.Model.Combinations
	}
	return []widget.Binding{{
		Keys: "w", Label: "w", Help: "write a stiff or soft combination down as a multiknob", Hint: "save multiknob",
		Off: combinations == nil || !mv.console.CanEdit(), Do: widget.Do(func() { mv.console.SaveMultiknob(combinations) }),
	}}
}

// fewForecasts is too few to judge a band by.
const fewForecasts = 10

// Draw has the knobs and the bands on the left, and the predictions on the right.
func (mv *modelView) Draw(f Frame, c canvas.Canvas) {
	picture := f.Picture(plots.Request{Kind: plots.ModelKind})
	d := picture.Model
	if d == nil {
		awaitModel(widget.Heading(c, widget.Title("Model", ""), nil), picture, "What the model has learnt, and how well it predicts,")
		return
	}
	c = drawCombinations(c, f.Snapshot.Problem.Space, d.Combinations)
	left, right := c.Columns(c.W*47/100, 2+widget.Spare(c.W, 100))
	verdict := bandVerdict(d, left.W)
	rows := len(d.Bands) + 2 + max(len(verdict), 2)
	if left.H >= rows+4 {
		var bands canvas.Canvas
		left, bands = left.Rows(min(left.H-rows, len(d.Weights)+3))
		left = left.Part(0, 0, left.W, left.H-widget.Spare(left.H, 7))
		drawCoverage(bands, d, verdict)
	}
	mv.drawWeights(f.Snapshot, left, d)
	mv.drawForecasts(right, d)
}

func (mv *modelView) drawWeights(s *sessions.Snapshot, c canvas.Canvas, d *plots.Diagnosis) {
	space := s.Problem.Space
	order := make([]int, min(len(d.Weights), len(space)))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(d.Weights[b], d.Weights[a]) })
	position := &mv.position
	from, to := position.Window(len(order), c.H-2)
	t := &widget.Table{Columns: []widget.Column{{Title: "knob", Left: true}, {Title: "matters", Left: true, Width: 7, Grow: 40}, {Title: "acts over", Spare: 1}}}
	for _, k := range order[from:to] {
		length := "no effect"
		if engine.Finite(d.Lengthscales[k]) {
			length = plot.Number(100*d.Lengthscales[k], 2) + "% of range"
		}
		t.Add(canvas.Plain.Of(space[k].Name), canvas.Span{}, canvas.Muted.Of(length))
	}
	c = widget.Heading(c, widget.Title("Lengthscales", ""), widget.Muted(position.Note()))
	t.Draw(c)
	for row, k := range order[from:to] {
		drawShare(c.Part(t.Columns[1].X, row+1, t.Columns[1].Width, 1), d.Weights[k], canvas.Accent)
	}
}

// drawShare fills a share of a row.
func drawShare(c canvas.Canvas, share float64, style canvas.Style) {
	c.Fill(0, 0, c.W, '·', canvas.Muted)
	if share > 0 {
		c.Fill(0, 0, int(math.Round(min(share, 1)*float64(c.W))), '━', style)
	}
}

func drawCoverage(c canvas.Canvas, d *plots.Diagnosis, verdict []canvas.Line) {
	n := len(d.Forecasts)
	c = widget.Heading(c, widget.Title("How often the band held", ""), widget.Muted(fmt.Sprint("of ", n)))
	t := &widget.Table{Columns: []widget.Column{{Title: "should", Left: true}, {Title: "did"}, {Left: true, Width: 5, Grow: 60}}}
	for _, band := range d.Bands {
		did := fmt.Sprintf("%d%%", (100*band.Held+n/2)/max(n, 1))
		if n == 0 {
			did = "-"
		}
		t.Add(canvas.Plain.Of(fmt.Sprintf("%.0f%%", 100*band.Should)), canvas.Bold.Of(did), canvas.Span{})
	}
	t.Draw(c)
	for i, band := range d.Bands {
		bar := c.Part(t.Columns[2].X, i+1, t.Columns[2].Width, 1)
		tone := canvas.Good
		if band.Verdict < 0 {
			tone = canvas.Warn
		}
		drawShare(bar, float64(band.Held)/float64(n), tone)
		bar.Set(int(band.Should*float64(bar.W)), 0, '│', canvas.Bold)
	}
	c.Part(t.Columns[2].X, 0, c.W, 1).Line(0, 0, widget.Legend(canvas.Bold, "│", "should"))
	c.Part(0, len(d.Bands)+1, c.W, c.H).Lines(verdict)
}

func bandVerdict(d *plots.Diagnosis, w int) []canvas.Line {
	some := func(verdict int) bool {
		return slices.ContainsFunc(d.Bands, func(band plots.Coverage) bool { return band.Verdict == verdict })
	}
	switch {
	case len(d.Forecasts) < fewForecasts:
		return canvas.Wrap("Too few predictions to judge yet.", w, canvas.Muted)
	case some(-1):
		return canvas.Wrap("The band is too narrow: the model is surer than it should be.", w, canvas.Warn)
	case some(1):
		return canvas.Wrap("The band is wider than it need be: the model errs towards caution.", w, canvas.Plain)
	}
	return canvas.Wrap("The band holds about as often as it should.", w, canvas.Good)
}

func (mv *modelView) drawForecasts(c canvas.Canvas, d *plots.Diagnosis) {
	c = widget.Heading(c, widget.Title("Predicted and measured", ""), widget.Muted("noise "+plot.Number(d.Noise, 2)))
	if len(d.Forecasts) == 0 {
		widget.Placeholder(c, "No prediction has been measured yet.")
		return
	}
	widest := fmt.Sprintf("%.0f%% band", 100*d.Bands[len(d.Bands)-1].Should)
	c = widget.Footer(c, []canvas.Line{widget.Legend(canvas.Plain, "●", "in the "+widest), widget.Legend(canvas.Warn|canvas.Bold, "×", "outside"), widget.Legend(canvas.Muted, "⠂⠂", "equal")}, 1+widget.Spare(c.H, 12))
	var e plot.Extent
	for _, f := range d.Forecasts {
		e.Add(f.Predicted, f.Measured)
	}
	axis := mv.axes.get("forecasts", e)
	title, c := c.Rows(1)
	c, foot := c.Rows(c.H - 2)
	title.Line(0, 0, canvas.Line{canvas.Muted.Of("↑ "), canvas.Plain.Of("measured"), canvas.Muted.Of("  → "), canvas.Plain.Of("predicted beforehand")})
	chart := plot.New(c, axis, axis, plot.Gutter(axis, c.H))
	chart.XAxis(foot, "", axis.Ticks(min(foot.W/8, 8)))
	chart.Dashes([2]float64{axis.Low, axis.Low}, [2]float64{axis.High, axis.High}, 2, '.', canvas.Muted)
	for _, held := range []bool{true, false} {
		for _, f := range d.Forecasts {
			if f.Held == held {
				glyph, style := '×', canvas.Warn|canvas.Bold
				if held {
					glyph, style = '●', canvas.Plain
				}
				chart.Point(f.Predicted, f.Measured, glyph, style)
			}
		}
	}
}
