package lessons

import (
	"fmt"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
)

func embeddingLesson() Lesson {
	rembo := Run{Label: "REMBO", Method: "rembo", Settings: "embedding=2 projections=1 initial=8 kernel=matern52", explain: explainEmbedded}
	alebo := Run{Label: "ALEBO", Method: "alebo", Settings: "embedding=2 initial=8 kernel=rbf samples=5", explain: explainEmbedded}
	chapter := func(title, text, moral string, runs ...Run) Chapter {
		return Chapter{Title: title, Text: text, Moral: moral, Runs: runs, Problem: haystack(20), Steps: 18, Seed: 1, Pictures: []Picture{Landscape, Embedding}}
	}
	chapters := []Chapter{
		chapter("REMBO clips",
			"Of 20 knobs only x1 and x2 matter: they make one round hill. REMBO searches a random plane through all 20. Most of the plane asks for settings out of range, and those are clipped to the range's end.",
			"Most points were clipped. Where x1 or x2 is clipped, the hill smears into streaks and flats that a GP fits badly.",
			rembo),
		chapter("ALEBO stays inside",
			"ALEBO searches only the polygon (or polytope) of its plane where every knob is in range, so nothing is clipped. The round hill is merely stretched, and ALEBO's kernel can learn a stretch in any direction.",
			"No point was clipped. The price: the polygon is likelier to miss the top, so real runs use more dimensions than there are knobs that matter.",
			alebo),
		chapter("Side by side",
			"The same hill, seen through each method's plane. Clipping is not linear, so it bends the function. A linear map keeps a smooth hill smooth.",
			"REMBO clipped most of its points, and ALEBO none.",
			rembo, alebo),
	}
	return Lesson{
		Name: "embeddings", Title: "Random embeddings: clipped, or kept in range", Papers: []Paper{remboPaper, aleboPaper}, Chapters: chapters,
		About: "An embedding is a subspace of the knobs, here a random one, that is searched in place of them all. " +
			"Random embedding Bayesian optimisation (REMBO) and adaptive linear embedding Bayesian optimisation (ALEBO) both model the readings in it with a Gaussian process (GP). " +
			"They differ at the ends of the knobs' ranges, in the GP's kernel, and in how they draw the subspace.",
		Differences: "Each embedding is a plane, so that it can be drawn; by default its size grows with the budget. " +
			"REMBO keeps to one plane, where by default 4 take turns. " +
			"Both open with 8 random points, in place of 2 for REMBO and 10 for ALEBO. " +
			"ALEBO averages 5 draws of its kernel, in place of 25.",
		Question: "Only x1 and x2 matter, and a random plane has two dimensions. If the knobs had no ends, it would be sure to pass through the top. " +
			"The other 18 knobs do nothing. How can they make ALEBO miss the top?",
		Answer: "A step in the plane moves all 20 knobs. A knob that does nothing can reach its range's end before x1 and x2 reach the top, and there the polygon stops. " +
			"With more dimensions there are many ways to set x1 and x2, and it is likelier that one keeps every knob in range (Letham et al., section 5).",
	}
}

func explainEmbedded(s *sessions.Snapshot) string {
	reason := "A random point of the plane, to start the model."
	if guess := s.Next.Expected; s.Next.Why == "most expected improvement in the embedding" {
		reason = fmt.Sprintf("This point is expected to improve most on the best reading, %s.", number(bestReading(s)))
		if engine.Finite(guess.Mean + guess.SD) {
			reason += fmt.Sprintf(" Guess %s, doubt %s.", number(guess.Mean), number(guess.SD))
		}
	} else if s.Next.Why != "a random point of the embedding" {
		return ""
	}
	x := s.Next.X
	where := fmt.Sprintf("x1 = %s, x2 = %s", number(x[0]), number(x[1]))
	if n := atEnds(x); s.Method == "rembo" && n > 0 {
		return fmt.Sprintf("%s Clipping leaves %d of %d knobs at a range's end; %s.", reason, n, len(x), where)
	}
	return fmt.Sprintf("%s All %d knobs are in range; %s.", reason, len(x), where)
}

// Landscape is the true objective on an n by n grid over the step's embedding, from −reach to reach
// on both axes and from the bottom up (ALEBO paper, Figure 1). It is NaN outside the region searched.
func (c Chapter) Landscape(s Step, reach float64, n int) []float64 {
	e := embedding(s.Snapshot)
	values, x := make([]float64, n*n), make(engine.Point, e.Knobs)
	for i := range values {
		a, b := reach*(2*float64(i%n)/float64(n-1)-1), reach*(2*float64(i/n)/float64(n-1)-1)
		inside := true
		for k := range x {
			asked := (1 + a*e.Axes[0][k] + b*e.Axes[1][k]) / 2
			x[k] = min(max(asked, 0), 1)
			inside = inside && (x[k] == asked || s.Method == "rembo")
		}
		values[i] = math.NaN()
		if inside {
			values[i] = c.Problem.Truth.Readings(x)[gain]
		}
	}
	return values
}

func atEnds(x engine.Point) (n int) {
	for _, setting := range x {
		if setting == 0 || setting == 1 {
			n++
		}
	}
	return n
}

func embeddingSummary(s *sessions.Snapshot) string {
	if e := embedding(s); e != nil {
		return fmt.Sprintf(" The hill's top is 1, and %.0f%% of the points were clipped.", 100*e.ClippedPoints)
	}
	return ""
}
