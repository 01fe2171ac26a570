package lessons

import (
	"fmt"

	"github.com/vernier/vernier/sessions"
)

func driftLesson() Lesson {
	chapter := func(title, text, moral string, runs ...Run) Chapter {
		return Chapter{
			Title: title, Text: text, Moral: moral, Runs: runs, Problem: named("beamline-drift", 1), Steps: 300, Seed: 1,
			Pictures: []Picture{Progress},
		}
	}
	published := Run{Label: "as published", Method: "safe-linebo", Settings: "preset=paper", explain: explainDrift}
	searching := Run{Label: "searching", Method: "safe-linebo", explain: explainDrift}
	tracking := Run{Label: "tracking", Method: "safe-linebo", Track: true, explain: explainDrift}
	chapters := []Chapter{
		chapter("Old readings go stale",
			"The magnets of this beamline drift, so its best settings move. One model takes every reading for ever. The other finds that time explains the readings better, and learns which way the optimum goes.",
			"The model that knows of time ends nearer the optimum of the moment.",
			published, searching),
		chapter("Search, or deliver",
			"A search spends readings far from its best point, and the users get what it measures. With --track the run stays at the optimum that it expects now, and takes only small steps about it to see the slope.",
			"Small steps were enough to follow the drift, and delivered more on the way.",
			searching, tracking),
	}
	return Lesson{
		Name: "drift", Title: "Following a machine that drifts", Papers: []Paper{linePaper}, Chapters: chapters,
		About: "A real machine drifts, so the settings that were best an hour ago are not the best now. " +
			"Safe line Bayesian optimisation (SafeLineBO) was made to tune such a machine again and again. " +
			"What a run delivers is the mean of its latest readings: that is what the machine's users get.",
		Differences: "The run \"as published\" uses preset=paper, whose model knows nothing of time. " +
			"The others use the defaults. Time as an input, and --track, are Vernier's additions to the paper.",
	}
}

// explainDrift sets the next step beside what the machine has lately delivered.
func explainDrift(s *sessions.Snapshot) string {
	n := len(s.Measurements)
	if n == 0 || s.Best == nil {
		return ""
	}
	return fmt.Sprintf("Lately the beam gave %s, and the best point is believed to give %s. Next: %s.",
		number(s.Measurements[n-1].Delivered), number(s.Best.Objective), s.Next.Why)
}
