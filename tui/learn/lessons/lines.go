package lessons

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/plot"
)

func lineLesson() Lesson {
	run := func(preset, oracle string) Run {
		return Run{
			Label: oracle + " oracle", Method: "linebo", explain: explainLine,
			Settings: "kernel=rbf lengthscale=0.25 amplitude=0.5 noise=0.01 acquisition=ucb beta=1 reach=100 line_min=3 line_max=3 probes=2 oracle=" + oracle + " preset=" + preset,
		}
	}
	chapter := func(title, text, moral string, runs ...Run) Chapter {
		return Chapter{
			Title: title, Text: text, Moral: moral, Runs: runs, Problem: noisy(ridge(), gain, 0.01), Steps: 26, Seed: 4,
			Pictures: []Picture{Map, Line}, Range: [2]float64{-0.5, 1.5},
		}
	}
	chapters := []Chapter{
		chapter("One line at a time",
			"Searching many knobs at once is hard. Searching a line is easy. LineBO draws a line through its best point, measures along it, and draws the next. All lines share one model.",
			"A few short searches along lines have climbed the ridge.",
			run("paper", "random")),
		chapter("Knob by knob, or uphill",
			"An oracle picks each line's direction. The coordinate oracle moves a single knob. The descent oracle spends two probes on the slope, and then follows it. The ridge here is slanted.",
			"Single knobs zigzag up a slanted ridge. The slope must be paid for in probes, but here it leads higher.",
			run("paper", "coordinate"), run("paper", "descent")),
		chapter("The default mixes them",
			"Here Vernier leaves the paper. Lines along single knobs teach the model the slope, so no probes are needed. Others aim at the model's nearby optimum, or move several knobs to learn how they act together.",
			"With some lines aimed, the mixed oracle gets near the top sooner than single knobs do.",
			run("default", "coordinate"), run("default", "mixed")),
	}
	return Lesson{
		Name: "linebo", Title: "Bayesian optimisation, one line at a time", Papers: []Paper{linePaper}, Chapters: chapters,
		About: "Line Bayesian optimisation (LineBO) turns a search over many knobs into searches along lines. " +
			"An oracle is the rule that picks each line's direction. A Gaussian process (GP) models the readings. " +
			"On a line, the next point is where the top of its band, the upper confidence bound (UCB), is highest.",
		Differences: "Chapters 1 and 2 use preset=paper, and chapter 3 the default search, all cut short to fit a class. " +
			"A line gets at most 3 measurements. The paper ends one at a chosen accuracy, its authors' code after 5 to 15, and the default after 1 or 2. " +
			"The band reaches 1 deviation each way: the paper leaves that open, the code has 2 to 8, and the default 3. " +
			"The slope gets 2 probes, where the paper would take 4. " +
			"The model is fixed and very smooth, and lines may cross the whole box. The default fits a rougher model, and keeps most lines short.",
		Question: "With 100 knobs, a line in a random direction is seldom steep. On average, what share of the full slope's square does it have? " +
			"Does a line along one random knob do better?",
		Answer: "One hundredth, and the knob does just the same (the paper's Lemma 1): the squares of the slopes along 100 directions at right angles add up to the full slope's square. " +
			"So near a round top, the lines needed grow in proportion to the knobs. The descent oracle buys a steeper line, at two probes a knob.",
	}
}

func safetyLesson() Lesson {
	run := func(label, settings string) Run {
		return Run{
			Label: label, Method: "safe-linebo", explain: explainSafe,
			Settings: "kernel=matern52 amplitude=0.7 acquisition=ucb beta=2 safety_beta=3 oracle=coordinate reach=100 line_min=1 line_max=1 " + settings,
		}
	}
	chapter := func(title, text, moral string, runs ...Run) Chapter {
		return Chapter{
			Title: title, Text: text, Moral: moral, Runs: runs, Problem: cliff(), Steps: 22, Seed: 1,
			Pictures: []Picture{Limit, Line}, Range: [2]float64{-0.5, 1.5}, LimitRange: [2]float64{0, 1.75},
		}
	}
	right, wrong := run("lengthscale 0.2", "preset=paper lengthscale=0.2"), run("lengthscale 3", "preset=paper lengthscale=3")
	chapters := []Chapter{
		chapter("The safe interval grows",
			"The gain rises to the right, but the loss must stay under 1. A point counts as safe only if the loss's whole band is under that limit. Measuring at the interval's end narrows the band there.",
			"The interval crept up to the cliff and stopped. No measurement crossed the limit.",
			right),
		chapter("A wrong lengthscale",
			"The lengthscale says how far a reading can be trusted. The second model believes that the loss changes only slowly, so one calm reading persuades it that distant points are safe.",
			"The overconfident model crossed the limit. Safety rests on the model being right: it is never guaranteed.",
			right, wrong),
		chapter("Left to itself",
			"Nobody knows the right lengthscale beforehand. So Vernier's default starts with a short one, which makes small steps, and lets the readings lengthen it only a little at a time.",
			"The fitted model climbed without crossing the limit. A sharper cliff could still surprise it.",
			run("lengthscale fitted", ""), wrong),
	}
	return Lesson{
		Name: "safety", Title: "How a safe interval grows, and how it breaks", Papers: []Paper{linePaper, safeOptPaper}, Chapters: chapters,
		About: "Safe line Bayesian optimisation (SafeLineBO) measures only where a Gaussian process (GP) predicts that every limit holds. " +
			"On each line it runs safe optimisation (SafeOpt): of the safe interval's ends, and its points that could be best, it measures the least certain.",
		Differences: "Runs with a given lengthscale use preset=paper, but with the default's rougher model and its safety band of 3 deviations. " +
			"The paper leaves that width open, and its authors' code has 2. The band alone says what is safe, where SafeOpt as published also needs a limit on the slope. " +
			"The fitted run is the default search, which prefers promising points and holds back from the limit. Here its gain's band is 2 deviations, not 3, and lines cross the whole range. " +
			"In all runs the gain's prior spread is fixed, and each measurement starts a new line.",
		Question: "Suppose that beyond the cliff the loss falls again, and the gain is higher there. Should a safe search get there? " +
			"And with two knobs, if a safe path bends round the cliff?",
		Answer: "With one knob, no: the interval grows only over safe ground that joins the start. With two, SafeOpt can follow the bend. " +
			"SafeLineBO may not, since each line is straight and passes through its best point. A U-shaped safe set can trap it (Kirschner et al., section 4.4).",
	}
}

// explainLine names the line, then reads the band at the next point.
func explainLine(s *sessions.Snapshot) string {
	if !onLine(s) {
		return ""
	}
	line := s.Line
	if s.Next.Why == "probe the slope" {
		return fmt.Sprintf("A probe for line %d: step %s along a slope drawn from the model, to %s, to learn the real slope.",
			line.Ordinal(), number(math.Abs(line.Next)), place(s))
	}
	return fmt.Sprintf("Line %d %s. %s", line.Ordinal(), course(s), whyOnLine(s))
}

func onLine(s *sessions.Snapshot) bool {
	return s.Line != nil && engine.Finite(s.Line.Next) && len(s.Slices) > 0
}

func course(s *sessions.Snapshot) string {
	switch line := s.Line; {
	case line.Oracle == "coordinate":
		return "moves only " + s.Problem.Space[line.Knob].Name
	case line.Oracle == "random":
		return "has a random direction"
	case line.Oracle == "conjugate":
		return "moves several knobs, to learn how they act together"
	case s.Settings["oracle"] == "mixed":
		return "aims at the model's optimum"
	}
	return "follows the model's slope"
}

func whyOnLine(s *sessions.Snapshot) string {
	top := plot.Interpolate(s.Line.T, s.Slices[0].Upper, s.Line.Next)
	switch {
	case s.Next.Why == "pin down the slope":
		return fmt.Sprintf("Its best part is well known, so measure %s, which says most about the slope.", place(s))
	case top >= slices.Max(s.Slices[0].Upper)-1e-9:
		return fmt.Sprintf("Its band reaches highest, %s, at %s.", number(top), place(s))
	}
	return fmt.Sprintf("Measure %s, where the band reaches %s.", place(s), number(top))
}

// explainSafe says what the next point is for, and why it counts as safe.
func explainSafe(s *sessions.Snapshot) string {
	limit := s.Problem.Constraints[0].High
	if n := len(s.Measurements); n > 0 && s.Measurements[n-1].Crossed {
		last := s.Measurements[n-1]
		return fmt.Sprintf("The loss read %s at x = %s: past the limit of %s! Go back to %s.",
			number(last.Readings[loss]), number(last.X[0]), engine.Text(limit), place(s))
	}
	if !onLine(s) || len(s.Next.Margins) == 0 {
		return ""
	}
	origin := s.Line.Origin[0]
	interval := fmt.Sprintf("Predicted safe: %s to %s.", decimals(origin+s.Line.SafeLow, 3), decimals(origin+s.Line.SafeHigh, 3))
	// A higher gain may be known already: the preset repeats no exact reading, and the default has a barrier.
	among := "Allowing a margin"
	if s.Settings.AsPublished() {
		among = "Of its new points"
	}
	purpose := fmt.Sprintf("%s, %s promises most: a gain near %s.", among, place(s), number(s.Next.Expected.Mean))
	switch s.Next.Why {
	case "widen the safe interval":
		purpose = fmt.Sprintf("Measure its end, %s, to widen it.", place(s))
	case "least certain of the points that could be best":
		purpose = fmt.Sprintf("Of the points in it that could be best, %s is least certain.", place(s))
	case "pin down the slope":
		purpose = fmt.Sprintf("In it, %s says most about the slope.", place(s))
	case "measure the line's origin":
		purpose = fmt.Sprintf("Measure the line's origin, %s.", place(s))
	}
	worst := limit - s.Next.Margins[0].Pessimistic
	return fmt.Sprintf("%s %s The loss's band there ends at %s; the limit is %s.", interval, purpose, number(worst), engine.Text(limit))
}
