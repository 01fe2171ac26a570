package cli

import (
	"fmt"
	"path"
	"slices"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
)

// selectKnobs turns the names and patterns of --only into a command. It also fits a default budget to those knobs.
func selectKnobs(def *objectives.Definition, patterns []string) (sessions.SelectKnobs, error) {
	chosen, used := def.Problem, make([]bool, len(patterns))
	chosen.Space = nil
	for _, v := range def.Problem.Space {
		wanted := false
		for k, pattern := range patterns {
			// A bad pattern matches nothing, and is reported below.
			if matches, _ := path.Match(pattern, v.Name); matches || pattern == v.Name {
				wanted, used[k] = true, true
			}
		}
		if wanted {
			chosen.Space = append(chosen.Space, v)
		}
	}
	if k := slices.Index(used, false); k >= 0 {
		return sessions.SelectKnobs{}, fmt.Errorf("--only %q matches no knob: `vernier check` lists them, and * stands for any text", patterns[k])
	}
	if def.Budget == 0 {
		def.Budget = sessions.DefaultBudget(&chosen)
	}
	return sessions.SelectKnobs{Names: chosen.Space.Names()}, nil
}
