package learn

import (
	"math"
	"slices"

	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/learn/lessons"
	"github.com/vernier/vernier/tui/plot"
	"github.com/vernier/vernier/tui/views"
)

// drawPictures draws as many of the chapter's pictures as fit: one above the other, or side by side.
func (s *screen) drawPictures(area canvas.Canvas, step lessons.Step) {
	pictures := s.current().Pictures
	first, second := pictures[s.picture], pictures[(s.picture+1)%len(pictures)]
	square, tall := pictures[0] == lessons.Landscape, area.H >= 22
	switch {
	case first == second:
	case area.W >= 76 && (square || !tall && slices.Contains(pictures, lessons.Line)):
		var right canvas.Canvas
		area, right = area.Columns(area.W*11/20, 2)
		s.drawPicture(right, second, step)
	case tall && !square:
		var bottom canvas.Canvas
		area, bottom = area.Rows(area.H * 3 / 5)
		s.drawPicture(bottom, second, step)
	}
	s.drawPicture(area, first, step)
}

// drawPicture draws a step with the view that a live run would use.
func (s *screen) drawPicture(area canvas.Canvas, picture lessons.Picture, step lessons.Step) {
	chapter, snap := s.current(), *step.Snapshot
	span := chapter.Range
	if picture == lessons.Limit {
		span = chapter.LimitRange
	}
	figures := views.Figures{Truth: !s.hideTruth, Axis: plot.Axis{Low: span[0], High: span[1]}}
	f := views.Frame{
		Snapshot: &snap, Theme: s.display.Theme,
		Picture: func(look plots.Request) *plots.Plot { return recordedPicture(step, look) },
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

// recordedPicture is the step's picture of the kind asked for, without the truth if that is not wanted.
func recordedPicture(step lessons.Step, look plots.Request) *plots.Plot {
	picture := *step.Recorded(look.Kind)
	if picture.Map != nil && !look.Truth {
		field := *picture.Map
		field.Truth, field.TrueRoom = nil, nil
		if picture.Map = &field; field.Mean == nil {
			picture.Map = nil
		}
	}
	if picture.Section != nil {
		// Lessons maximise, so the lower envelope is left out. So is the acquisition function, which
		// each step's sentence explains.
		section := *picture.Section
		section.Acquisition = nil
		if !look.Truth {
			section.Truth = nil
		}
		if section.Floor != nil {
			section.Floor = slices.Repeat([]float64{math.NaN()}, len(section.At))
		}
		picture.Section = &section
	}
	return &picture
}
