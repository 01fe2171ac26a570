package views

import (
	"fmt"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/findings"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
)

// verdictView says what the run has shown so far, in the words of its summary.
type verdictView struct{ scrolling }

func (*verdictView) Name() string { return "Verdict" }

func (*verdictView) Help() string {
	return "What the run has shown so far: whether the best point is really better than the start, which knobs matter, how exactly each must be set, " +
		"and whether to go on. The best of many noisy readings is partly luck, so C measures the best point and the start afresh, in pairs."
}

func (*verdictView) Offered(*sessions.Snapshot) bool { return true }

func (*verdictView) Keys(*sessions.Snapshot) []widget.Binding { return nil }

// widestProse keeps sentences easy to read on a wide screen.
const widestProse = 110

// Draw has the gain at the top and the rest of the words at the foot. The knobs scroll between them.
func (v *verdictView) Draw(f Frame, c canvas.Canvas) {
	picture := f.Picture(plots.Request{Kind: plots.VerdictKind})
	found := picture.Verdict
	if found == nil {
		awaitModel(widget.Heading(c, widget.Title("Verdict", ""), nil), picture, "What the run has shown")
		return
	}
	c = widget.Heading(c, widget.Title("Verdict", ""), widget.Muted(fmt.Sprint("after ", format.Count(picture.Evaluations, "measurement"))))
	wrap := func(style canvas.Style, sentences ...string) (lines []canvas.Line) {
		for _, sentence := range sentences {
			lines = append(lines, canvas.Wrap(sentence, min(c.W, widestProse), style)...)
		}
		return lines
	}
	onGain := found.OnGain("C")
	above := append(wrap(canvas.Bold, onGain[0]), wrap(canvas.Plain, onGain[1:]...)...)
	for _, warning := range found.Warnings() {
		above = append(above, wrap(canvas.Warn, format.Sentence(warning))...)
	}
	below := wrap(canvas.Plain, append(found.OnKnobs(), found.OnOutlook())...)
	bars, caption := found.Bars(), wrap(canvas.Muted, found.Caption()+":")
	gap := widget.Spare(c.H, len(above)+len(below)+len(caption)+min(len(bars), 4)+3)
	top, c := c.Rows(len(above) + gap)
	top.Lines(above)
	if room := min(len(bars), c.H-len(below)-len(caption)-1-gap); room > 0 {
		top, c = c.Rows(len(caption))
		top.Lines(caption)
		top, c = c.Rows(room + 1 + gap)
		v.drawBars(top.Part(0, 0, min(top.W, widestProse), room+1), bars)
	}
	c.Lines(below)
}

func (v *verdictView) drawBars(c canvas.Canvas, bars []findings.Bar) {
	from, to := v.position.Window(len(bars), c.H-1)
	t := &widget.Table{Columns: []widget.Column{
		{Title: "knob", Left: true}, {Title: "share"}, {Title: v.position.Note(), Left: true, Width: 10, Grow: 30}, {Title: "tolerance", Left: true},
	}}
	for _, bar := range bars[from:to] {
		t.Add(canvas.Plain.Of(bar.Name), canvas.Bold.Of(bar.Percent()), canvas.Span{}, canvas.Plain.Of(canvas.Shorten(bar.Tolerance, c.W/2)))
	}
	t.Draw(c)
	for row, bar := range bars[from:to] {
		drawShare(c.Part(t.Columns[2].X, row+1, t.Columns[2].Width, 1), bar.Share, canvas.Accent)
	}
}
