package learn

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/learn/lessons"
	"github.com/vernier/vernier/tui/learn/sandbox"
	"github.com/vernier/vernier/tui/plot"
	"github.com/vernier/vernier/tui/views"
)

func (p *sandboxPage) draw(page canvas.Canvas) {
	page, keys := page.Rows(page.H - 1)
	p.drawHints(keys)
	if p.Stale() {
		widget.Placeholder(page, "Running the engine")
		return
	}
	title := canvas.Line{(canvas.Accent | canvas.Reverse | canvas.Bold).Of(" Sandbox "), canvas.Bold.Of(" " + canvas.Shorten(p.Chapter.Title, page.W-30))}
	page = widget.Heading(page, title, canvas.Line{canvas.Bold.Of(p.meter())})
	if p.helping {
		p.drawHelp(page)
		return
	}
	margin := widget.Spare(page.H, 28)
	controls, page := page.Part(0, margin, page.W, page.H).Rows(1 + 2*margin)
	controls.Part(0, 0, controls.W, 1+margin).Lines(canvas.Flow(p.controls(), page.W, 2))
	if p.prompt.open() {
		page = p.prompt.draw(page)
	} else {
		page = p.drawWords(page.Part(0, 0, page.W, page.H-margin))
	}
	if page.H >= 5 {
		p.drawPanels(page)
	}
}

func (p *sandboxPage) meter() string {
	if p.Playing() {
		return fmt.Sprintf("round %d of %d", p.Step.Evaluations+1, p.Game.Rounds)
	}
	return format.Count(p.Step.Evaluations, "measurement")
}

func (p *sandboxPage) drawHints(row canvas.Canvas) {
	out := []canvas.Line{widget.Hint("?", "keys"), widget.Hint("q", "leave")}
	var hints []canvas.Line
	switch {
	case p.Stale():
		hints, out = []canvas.Line{widget.Hint("esc", "back")}, out[1:]
	case p.helping:
		hints, out = []canvas.Line{widget.Hint("any key", "closes this")}, out[1:]
	case p.prompt.open():
		hints, out = p.prompt.hints(), []canvas.Line{nil}
	case p.cursor != nil:
		hints, out = widget.Hints(p.bindings()), out[1:]
	default:
		hints = widget.Hints(p.bindings())
	}
	widget.DrawKeys(row, p.notice, hints, canvas.Flow(out, row.W, 2)[0])
}

// controls shows those that the method has, with their keys.
func (p *sandboxPage) controls() (items []canvas.Line) {
	for _, control := range sandbox.Controls {
		if value := control.Value(&p.Sandbox); value != "" {
			items = append(items, append(widget.Hint(control.Key, control.Name+" "), canvas.Bold.Of(value)))
		}
	}
	return items
}

func (p *sandboxPage) drawHelp(page canvas.Canvas) {
	var lines []canvas.Line
	back := map[showing]string{menuPage: "the menu of lessons", chapterPage: "the lesson"}[p.from]
	for _, b := range append(p.bindings(), widget.Binding{Label: "esc", Help: "back to " + back}) {
		if b.Help != "" {
			lines = append(lines, canvas.Line{(canvas.Accent | canvas.Bold).Of(format.PadRight(b.Label, 5)), canvas.Plain.Of(b.Help)})
		}
	}
	page.Lines(append(lines, widget.Muted("A small letter turns a setting up, and its capital turns it down.")))
}

// sentence is a line of the words under the pictures, with the glyph that it is about.
type sentence struct {
	glyph rune
	style canvas.Style
	text  string
}

func (p *sandboxPage) sentences() (list []sentence) {
	switch {
	case p.poll.on() && !p.poll.shown:
		list = []sentence{{'?', canvas.Next, "Where should the next point go?"}}
	case p.Playing():
		list = []sentence{{'◆', canvas.Good, fmt.Sprintf("Find the best value in %d measurements. %s has as many, and neither sees the other's. %s",
			p.Game.Rounds, p.Method, p.rivalSoFar())}}
	case p.Game.On():
		list = []sentence{{'◆', canvas.Good, p.Verdict()}}
	case p.Step.Next == nil:
		list = []sentence{{'◆', canvas.Warn, p.Step.Why}}
	default:
		list = []sentence{{'▼', canvas.Next, p.Step.Why}}
	}
	if text := p.poll.summary(p.Function.Space()); text != "" {
		list = append(list, sentence{'#', canvas.Accent, text})
	} else if text := p.Compare(); text != "" && p.cursor == nil && !p.concealed() {
		list = slices.Insert(list, 0, sentence{'▲', canvas.Next, text})
	}
	if p.cursor != nil {
		list = append(list, sentence{'+', canvas.Accent, p.atCursor()})
	}
	return list
}

func (p *sandboxPage) rivalSoFar() string {
	if best := p.Game.Rival.BestReading(); engine.Finite(best) {
		return "Its best reading so far is " + plot.Number(best, 4) + "."
	}
	return ""
}

// atCursor names the user's point and, with one knob, reads the band there.
func (p *sandboxPage) atCursor() string {
	space := p.Function.Space()
	text := "Your point: " + sandbox.Place(space, p.cursor) + "."
	if s := p.Step.Recorded(plots.SectionKind).Section; s != nil && s.Mean != nil {
		at := func(curve []float64) string {
			return plot.Number(plot.Interpolate(s.At, curve, space[0].Encode(p.cursor[0])), 3)
		}
		text += fmt.Sprintf(" The band there runs from %s to %s.", at(s.Lower), at(s.Upper))
	}
	return text
}

// drawWords puts the sentences at the foot of the page, and returns the room above them. They get some rows in any
// case, so that the pictures mostly keep their size.
func (p *sandboxPage) drawWords(page canvas.Canvas) canvas.Canvas {
	var lines []canvas.Line
	for _, s := range p.sentences() {
		lead := s.style.Of(string(s.glyph) + " ")
		for _, line := range canvas.Wrap(strings.TrimSpace(s.text), page.W-2, canvas.Bold) {
			lines, lead = append(lines, append(canvas.Line{lead}, line...)), canvas.Plain.Of("  ")
		}
	}
	above, words := page.Rows(max(page.H-max(len(lines), 1+widget.Spare(page.H, 16, 18)), 0))
	words.Lines(lines)
	return above
}

// panels is the sandbox's run, or both sides of a finished game.
func (p *sandboxPage) panels() []panel {
	f := panel{label: p.Method, chapter: p.Chapter, step: p.Step, first: p.picture, truth: !p.hideTruth, acquisition: true}
	if len(p.Step.Problem.Constraints) > 0 && !p.Step.Problem.Safe {
		f.label += ", which may cross the limit"
	}
	if p.Passed.Snapshot != nil && !p.concealed() {
		f.pins = append(f.pins, views.Pin{X: p.Passed.Next.X, Kind: views.Passed})
	}
	for _, guess := range p.poll.guesses {
		f.pins = append(f.pins, views.Pin{X: guess, Kind: views.Guess})
	}
	if p.cursor != nil {
		f.pins = append(f.pins, views.Pin{X: p.cursor, Kind: views.Cursor})
	}
	if (p.cursor != nil || p.poll.shown) && len(p.Function.Space()) > 2 {
		f.chapter.Pictures = []lessons.Picture{p.Ground()} // the others have no knobs for axes
	}
	if p.concealed() {
		f = f.withoutNext(p.Ground())
	}
	if p.Game.On() {
		f.label = "you"
	}
	if !p.Game.On() || p.Playing() {
		return []panel{f}
	}
	rival := f
	rival.label, rival.step = p.Method, p.Game.Rival
	return []panel{f, rival.withoutNext(p.Ground())}
}

func (p *sandboxPage) drawPanels(page canvas.Canvas) {
	panels := p.panels()
	w := (page.W+columnGap)/len(panels) - columnGap
	for i, f := range panels {
		f.draw(page.Part(i*(w+columnGap), 0, w, page.H))
	}
}

// withoutNext hides the method's next point, and its lines on a map. Pictures that would give it away make room for the ground.
func (f panel) withoutNext(ground lessons.Picture) panel {
	snapshot := *f.step.Snapshot
	snapshot.Next, f.step.Snapshot, f.acquisition, f.noLines = nil, &snapshot, false, true
	if snapshot.Line != nil && ground == lessons.Section && slices.Contains(f.chapter.Pictures, lessons.Line) {
		line := *snapshot.Line
		line.Next, snapshot.Line = math.NaN(), &line
	} else {
		f.chapter.Pictures = []lessons.Picture{ground}
	}
	return f
}
