package lessons

import (
	"fmt"

	"github.com/vernier/vernier/sessions"
)

func driftLesson() Lesson {
	chapter := func(title, text, moral string, runs ...Run) Chapter {
		return Chapter{
			Title: title, Text: text, Moral: moral, Runs: runs, Problem: named("beamline-drift", 1), Steps: 300, Seed: 1,
			Pictures: []Picture{Progress}, Range: [2]float64{0, 550}, RegretRange: [2]float64{1, 1000},
		}
	}
	published := Run{Label: "as published", Method: "safe-linebo", Settings: "preset=paper", explain: explainDrift, conclude: concludeDrift}
	searching := Run{Label: "searching", Method: "safe-linebo", explain: explainDrift, conclude: concludeDrift}
	tracking := Run{Label: "tracking", Method: "safe-linebo", Track: true, explain: explainDrift, conclude: concludeDrift}
	chapters := []Chapter{
		chapter("Old readings go stale",
			"The magnets of this beamline drift, so its best settings move. The first model trusts old readings as much as new ones. The second notices the drift, and learns which way the optimum goes.",
			"The model that knows of time ends nearer the optimum of the moment: its regret is lower.",
			published, searching),
		chapter("Search, or deliver",
			"A search spends readings far from its best point, and the users get what it measures. With --track the run searches at first, and then takes only small steps about the optimum that it expects, to see the slope.",
			"Small steps were enough to follow the drift, and delivered more on the way.",
			searching, tracking),
	}
	return Lesson{
		Name: "drift", Title: "Following a machine that drifts", Papers: []Paper{linePaper}, Chapters: chapters,
		About: "A real machine drifts, so the settings that were best an hour ago are not the best now. " +
			"Safe line Bayesian optimisation (SafeLineBO) was made to tune such a machine again and again. " +
			"What a run delivers is the mean of its latest readings: that is what the machine's users get. " +
			"Its regret is how far its best point falls short of the optimum.",
		Differences: "The run \"as published\" uses preset=paper, whose model knows nothing of time. It also lacks the default's " +
			"short lines and wider safety band, so not all of the difference comes from the drift. " +
			"Its lines are random; on their laser the authors used the descent oracle. " +
			"The others use the defaults. Time as an input, and --track, are Vernier's additions to the paper.",
		Question: "Every step away from the optimum costs the users some beam. Why does the tracking run not simply stay at the optimum?",
		Answer: "Readings at one setting can show that the beam has fallen, but not which way the optimum went. A pair of opposite steps shows the slope. " +
			"Longer steps place the optimum better, but cost more beam themselves. The run sizes them to balance the two losses.",
	}
}

// explainDrift sets the next step beside what the machine has lately delivered.
func explainDrift(s *sessions.Snapshot) string {
	n := len(s.Measurements)
	if n == 0 || s.Best == nil {
		return ""
	}
	return fmt.Sprintf("The beam lately gave %.0f; the best point should give %.0f. Next: %s.",
		s.Measurements[n-1].Delivered, s.Best.Objective, s.Next.Why)
}

func concludeDrift(s *sessions.Snapshot) string {
	return fmt.Sprintf("The beam lately gave %.0f. The best point is %.0f short of the optimum.",
		s.Measurements[len(s.Measurements)-1].Delivered, s.Best.Regret)
}
