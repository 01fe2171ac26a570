package lessons

import (
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// ending is a chapter's finished runs. With one run, first and second are the same.
type ending struct {
	Chapter
	first, second Step
	tracks        [][]Step
}

func share[T any](items []T, holds func(T) bool) float64 {
	return float64(len(slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !holds(item) }))) / float64(len(items))
}

func openShare(s Step) float64 {
	return share(s.Line.Along, func(x float64) bool { _, sd := posterior(s, []float64{x}); return sd > 0.3 })
}

// reached is the number of measurements before one read above a level.
func reached(s Step, level float64) int {
	return slices.IndexFunc(append(slices.Clone(s.Measurements), record.Measurement{Objective: math.Inf(1)}),
		func(m record.Measurement) bool { return m.Objective > level })
}

func deepestAtTop(e ending, s Step) bool {
	deepest := slices.MaxFunc(tree(s.Snapshot).Nodes, func(a, b engine.TreeNode) int { return a.Depth - b.Depth })
	return truth(e.Chapter, deepest.X...) > 0.45
}

func topRuledOut(s Step) bool {
	section := s.Recorded(plots.SectionKind).Section
	return section.RuledOut != nil && section.RuledOut[slices.Index(section.Truth, slices.Max(section.Truth))]
}

func wasted(s Step) (n int) {
	for i, m := range s.Measurements[1:] {
		if most, _ := ceiling(s.Measurements[:i+1], 7, m.X[0]); most < s.Measurements[i].BestReading {
			n++
		}
	}
	return n
}

func clippedShare(s Step) float64 { return embedding(s.Snapshot).ClippedPoints }

func secondIsSooner(e ending) bool { return reached(e.second, 0.9) < reached(e.first, 0.9) }

// morals holds, by lesson and chapter, what must be true for a moral to be.
var morals = map[string][]func(ending) bool{
	"drift": {
		func(e ending) bool { return e.second.Best.Regret < e.first.Best.Regret/2 },
		func(e ending) bool {
			searched, tracked := e.first.Measurements[e.first.Evaluations-1], e.second.Measurements[e.second.Evaluations-1]
			return tracked.Delivered > searched.Delivered && tracked.Delivered > 0.95*e.second.Optimum
		},
	},
	"gp": {
		func(e ending) bool { return highest(e.first) > 0.95 },
		func(e ending) bool {
			return share(e.first.Measurements, func(m record.Measurement) bool { return m.X[0] < 0.5 }) == 1 && highest(e.second) > 0.95
		},
		func(e ending) bool { return openShare(e.first) > 0.5 && openShare(e.second) < 0.2 },
		func(e ending) bool {
			lucky := slices.MaxFunc(e.first.Measurements, func(a, b record.Measurement) int { return int(1e6 * (a.Objective - b.Objective)) })
			best := e.first.Best
			return math.Abs(best.Objective-truth(e.Chapter, best.X...)) < math.Abs(lucky.Objective-truth(e.Chapter, lucky.X...))
		},
	},
	"linebo": {
		func(e ending) bool { return highest(e.first) > 0.9 },
		func(e ending) bool { return highest(e.second) > highest(e.first)+0.03 },
		secondIsSooner,
	},
	"safety": {
		func(e ending) bool {
			return e.first.Violations == 0 && e.Problem.Truth.Readings(e.first.Best.X)[loss] > 0.7
		},
		func(e ending) bool {
			// The text says that one reading is enough to mislead the second model.
			return e.first.Violations == 0 && e.second.Measurements[1].Crossed
		},
		func(e ending) bool { return e.first.Violations == 0 && highest(e.first) > 0.75 },
	},
	"soo": {
		func(e ending) bool { return deepestAtTop(e, e.first) },
		func(e ending) bool {
			_, skipped := treeSize(e.first.Snapshot)
			return skipped > 5 && len(tree(e.first.Snapshot).Nodes) >= e.Steps+skipped
		},
		func(e ending) bool {
			return len(tree(e.second.Snapshot).Levels) > len(tree(e.first.Snapshot).Levels) && highest(e.second) > highest(e.first)
		},
	},
	"gp-oo": {
		func(e ending) bool { return highest(e.first) > 0.499 },
		func(e ending) bool { return highest(e.first) < 0.45 && highest(e.second) > 0.499 },
	},
	"lipschitz": {
		func(e ending) bool {
			return share(e.first.Recorded(plots.SectionKind).Section.RuledOut, func(out bool) bool { return out }) > 0.5 && !slices.ContainsFunc(e.tracks[0], topRuledOut)
		},
		func(e ending) bool { return wasted(e.first) > 1 && wasted(e.second) == 0 },
		func(e ending) bool { return topRuledOut(e.first) && highest(e.first) < 0.99 },
	},
	"embeddings": {
		func(e ending) bool { return clippedShare(e.first) > 0.5 },
		func(e ending) bool { return clippedShare(e.first) == 0 },
		func(e ending) bool { return clippedShare(e.first) > 0.5 && clippedShare(e.second) == 0 },
	},
}

func TestEveryMoralHappensInItsRun(t *testing.T) {
	for _, lesson := range All() {
		if len(morals[lesson.Name]) != len(lesson.Chapters) {
			t.Fatalf("%s has %d chapters, and %d are checked", lesson.Name, len(lesson.Chapters), len(morals[lesson.Name]))
		}
		for i, c := range lesson.Chapters {
			tracks := recording(t, c)
			if e := (ending{c, tracks[0][c.Steps], tracks[len(tracks)-1][c.Steps], tracks}); !morals[lesson.Name][i](e) {
				t.Errorf("%s: untrue: %s\n%s\n%s", lesson.Name, c.Moral, e.first.Why, e.second.Why)
			}
		}
	}
}

func TestTheHillsSlopeStaysBelowSeven(t *testing.T) {
	c := Chapter{Problem: hills()}
	for x := 0.0; x < 1; x += 0.001 {
		if slope := math.Abs(truth(c, x+0.001)-truth(c, x)) / 0.001; slope > 7 {
			t.Fatalf("the slope at %v is %v", x, slope)
		}
	}
}

func TestTheNumbersOfTheQuestions(t *testing.T) {
	c := gpLesson().Chapters[1]
	greedy := recording(t, c)[0][c.Steps]
	if guess, doubt := posterior(greedy, []float64{1}); !near(highest(greedy), 0.6) || !near(guess, 0) || !near(doubt, 0.5) {
		t.Errorf("the greedy search read %v, and far from it has guess %v and doubt %v", highest(greedy), guess, doubt)
	}
	for reading, edge := range map[float64]float64{0.3: 0.4, 0.93: 0.49} {
		if most, _ := ceiling([]record.Measurement{{X: engine.Point{0.5}, Objective: reading}}, 7, edge); !near(most, 1) {
			t.Errorf("after %v the ceiling at %v is %v", reading, edge, most)
		}
	}
}
