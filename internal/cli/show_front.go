package cli

import (
	"fmt"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
)

// frontRows is about as many points of the front as a summary lists.
const frontRows = 12

func bestTradeoffLine(s sessions.Summary) string {
	chooser := "a compromise"
	if s.Best.Picked {
		chooser = "as picked"
	}
	text := fmt.Sprintf("Best (%s): %s", chooser, sessions.DescribeTradeoff(s.Problem, s.Best.Objectives))
	if engine.Finite(s.Best.Regret) {
		text += fmt.Sprintf(" (the front misses %.1f%% of the true hypervolume)", 100*s.Best.Regret)
	}
	return text
}

// frontTable lists points spread along the front, with its ends and the best.
func frontTable(p *page, s sessions.Summary) {
	front := s.Best.Front
	stride := (len(front) + frontRows - 1) / frontRows
	p.row()
	if stride > 1 {
		p.linef("The front has %d points. --json gives them all, with their settings.", len(front))
	} else {
		p.linef("The front. --json gives each point's settings.")
	}
	p.row(append([]string{"  measurement"}, s.Problem.ObjectiveNames()...)...)
	for i, t := range front {
		cells, isBest := []string{"  " + strconv.Itoa(t.Index)}, t.Index == s.Best.Index
		for _, b := range t.Objectives {
			cells = append(cells, engine.Rounded(b.Mean, b.Mean))
		}
		if candidate := s.Problem.Rules.Candidates().Describe(t.X); candidate != "" {
			cells = append(cells, candidate)
		}
		if isBest {
			cells[0] += " (best)"
		}
		if i%stride == 0 || i == len(front)-1 || isBest {
			p.row(cells...)
		}
	}
}
