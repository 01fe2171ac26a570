package tui

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

func TestEmbeddingsSayHowMuchIsClipped(t *testing.T) {
	for method, wanted := range map[string][]string{
		"alebo": {"points clipped 0%", "polytope", "● measured"},
		"hesbo": {"points clipped 0%", "Each knob follows one axis", "box"},
		"rembo": {"unclipped region", "○ clipped", "of 4"},
	} {
		budget := 8
		if method == "rembo" {
			budget = 16
		}
		d := finishedSearch(t, "branin-100d", method, budget, engine.Settings{"embedding": "2"})
		if method == "rembo" {
			clipped := 0.0
			for _, r := range d.run.snap.Measurements {
				for k, v := range d.run.snap.Problem.Space {
					if r.X[k] == v.Low || r.X[k] == v.High {
						clipped += 1.0 / 1600
					}
				}
			}
			wanted = append(wanted, fmt.Sprintf("knobs clipped %.0f%%", 100*clipped))
		}
		for _, size := range [][2]int{{80, 24}, {140, 45}} {
			d.open("Embedding", size[0], size[1])
			d.shows(t, append(wanted, "100 knobs on 2 axes")...)
		}
	}
}

func TestTheBestEmbeddedPointFollowsTheGoal(t *testing.T) {
	s := tuitest.Sample(3, 0, 5)
	box := [][2]float64{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}}
	s.Offers, s.Plots = plots.EmbeddingKind, map[plots.Request]*plots.Plot{{Kind: plots.EmbeddingKind}: {Embedding: &engine.Embedding{
		Size: 2, Knobs: 3, Outline: box, Unclipped: [][2]float64{{0.5, 0}, {0, 0.5}, {-0.5, 0}, {0, -0.5}},
		Points: []engine.EmbeddedPoint{
			{At: [2]float64{0, 0.8}, Y: 2, Feasible: true}, {At: [2]float64{0, -0.8}, Y: 1, Feasible: true},
			{At: [2]float64{0.5, 0}, Y: 9}, {At: [2]float64{-0.5, 0}, Y: math.NaN()}, {Y: 1.5, Feasible: true},
		},
	}}}
	d := newTestScreen(s, 140, 45, Options{})
	d.tabs.Chosen = "Embedding"
	for _, maximize := range []bool{true, false} {
		s.Problem.Objective.Maximize = maximize
		if screen := d.text(); strings.Index(screen, "◆") < strings.Index(screen, "●") != maximize {
			t.Errorf("maximize %v:\n%s", maximize, screen)
		}
	}
	d.shows(t, "× failed", "! past a limit", "12% of")
}
