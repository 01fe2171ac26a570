package learn

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/learn/lessons"
	"github.com/vernier/vernier/tui/plot"
	"github.com/vernier/vernier/tui/views"
)

// panel is one run at one step, as a lesson or the sandbox shows it.
type panel struct {
	label   string
	chapter lessons.Chapter
	step    lessons.Step
	// first counts round the chapter's pictures to the first that is shown.
	first int
	// truth draws the true function, and acquisition the method's score under a tall section. noLines keeps a map free of them.
	truth, acquisition, noLines bool
	pins                        []views.Pin
}

// draw draws the pictures under the run's label. On a small screen that takes the place of their headings.
func (g panel) draw(area canvas.Canvas) {
	margin := widget.Spare(area.H, 22)
	g.drawPictures(area.Part(0, margin, area.W, area.H-2*margin))
	var score canvas.Line
	if best := g.step.BestReading(); g.step.Violations > 0 {
		score = canvas.Line{(canvas.Bad | canvas.Reverse | canvas.Bold).Of(" LIMIT CROSSED ")}
	} else if engine.Finite(best) && !g.chapter.ShowsProgress() {
		score = canvas.Line{canvas.Muted.Of("best "), (canvas.Good | canvas.Bold).Of(plot.Fixed(best, min(math.Abs(best)/100, 0.001), math.Abs(best)))}
	}
	area.Fill(0, 0, area.W, ' ', canvas.Plain)
	widget.Heading(area, canvas.Line{(canvas.Accent | canvas.Bold).Of(g.label)}, score)
}

// drawPictures draws as many of the chapter's pictures as fit: one above the other, or side by side.
func (g panel) drawPictures(area canvas.Canvas) {
	pictures := g.chapter.Pictures
	first, second := pictures[g.first%len(pictures)], pictures[(g.first+1)%len(pictures)]
	square, tall := pictures[0] == lessons.Landscape, area.H >= 22
	switch {
	case first == second:
	case area.W >= 76 && (square || !tall && slices.Contains(pictures, lessons.Line)):
		var right canvas.Canvas
		area, right = area.Columns(area.W*11/20, 2)
		g.drawPicture(right, second)
	case tall && !square:
		var bottom canvas.Canvas
		area, bottom = area.Rows(area.H * 3 / 5)
		g.drawPicture(bottom, second)
	}
	g.drawPicture(area, first)
}

// drawPicture draws a step with the view that a live run would use.
func (g panel) drawPicture(area canvas.Canvas, picture lessons.Picture) {
	chapter, step, snap := g.chapter, g.step, *g.step.Snapshot
	span := chapter.Range
	if picture == lessons.Limit {
		span = chapter.LimitRange
	}
	figures := views.Figures{Truth: g.truth, Axis: plot.Axis{Low: span[0], High: span[1]}}
	f := views.Frame{
		Snapshot: &snap, Theme: area.Theme, Pins: g.pins,
		Picture: func(look plots.Request) *plots.Plot {
			return g.recorded(look, area.H >= 20)
		},
	}
	switch picture {
	case lessons.Line, lessons.Limit:
		limit := picture == lessons.Limit
		snap.Slices = slices.DeleteFunc(slices.Clone(snap.Slices), func(slice plots.Slice) bool { return slice.Objective == limit })
		if snap.Line == nil && len(snap.Problem.Space) == 1 {
			figures.DrawUnmodelled(f, area, limit, func(x []float64) map[string]float64 { return chapter.Problem.Truth.Readings(x) })
		} else {
			figures.Line().Draw(f, area)
		}
	case lessons.Section:
		figures.Slice().Draw(f, area)
	case lessons.Map:
		figures.Map().Draw(f, area)
	case lessons.Tree:
		figures.Tree().Draw(f, area)
	case lessons.Cells:
		figures.Cells().Draw(f, area)
	case lessons.Bounds:
		figures.Bounds().Draw(f, area)
	case lessons.Landscape:
		figures.DrawLandscape(f, area, func(reach float64, side int) []float64 { return chapter.Landscape(step, reach, side) })
	case lessons.Progress:
		figures.DrawProgress(f, area, plot.Axis{Low: chapter.RegretRange[0], High: chapter.RegretRange[1], Log: true})
	case lessons.Embedding:
		figures.Embedding().Draw(f, area)
	}
}

// recorded is the step's picture of the kind asked for, without what is not wanted.
func (g panel) recorded(look plots.Request, tall bool) *plots.Plot {
	picture := *g.step.Recorded(look.Kind)
	if picture.Map != nil {
		field := *picture.Map
		if !look.Truth {
			field.Truth, field.TrueRoom = nil, nil
		}
		if field.Truth == nil && field.Mean == nil {
			field.Mean = slices.Repeat([]float64{math.NaN()}, len(field.X)*len(field.Y))
		}
		if g.noLines {
			field.Segments = nil
		}
		picture.Map = &field
	}
	if picture.Section != nil {
		section := *picture.Section
		if !g.acquisition || !tall {
			section.Acquisition = nil
		}
		if !look.Truth {
			section.Truth = nil
		}
		// Only the hopeful side of the envelope is drawn.
		if blank := slices.Repeat([]float64{math.NaN()}, len(section.Floor)); section.Floor != nil && g.step.Problem.Objective.Maximize {
			section.Floor = blank
		} else if section.Floor != nil {
			section.Ceiling = blank
		}
		picture.Section = &section
	}
	return &picture
}
