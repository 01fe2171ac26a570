package tui

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vernier/vernier/sessions/catalog"
)

// listRuns fills the page of earlier runs.
func (u *menu) listRuns(list func() []catalog.Run) {
	p := u.pages[runsPage]
	if list != nil {
		u.runs = list()
	}
	for _, run := range u.runs {
		summary := fmt.Sprintf("%s: %d of %d measurements, best %s", run.Problem, run.Evaluations, run.Budget, cmp.Or(run.Best, "not known"))
		if run.Damage != "" {
			summary = "DAMAGED " + run.Problem
		}
		p.items = append(p.items, menuItem{name: run.Started.Local().Format("2006-01-02 15:04"), summary: summary})
	}
	if p.items == nil {
		p.items = []menuItem{{name: "None yet", summary: "each run that ends is listed here, unless it was given --journal"}}
	}
}

func describeRun(run catalog.Run) string {
	if run.Damage != "" {
		return run.Damage + "."
	}
	return fmt.Sprintf("Tuned with %s. Its journal is %s. To start from it is to tune the same problem again, with what it learnt. All but a replay end the present run; a run opens paused.", run.Method, run.Journal)
}

// pressOnRun takes a key that does not move about the menu.
func (u *menu) pressOnRun(name string) *Choice {
	if len(u.runs) == 0 {
		return nil
	}
	switch run := u.runs[u.pages[runsPage].at]; {
	case name == "c" && len(u.ticked) < 2:
		u.notice = "Tick two runs or more with space, to compare them."
	case name == "c":
		return &Choice{Compare: u.ticked}
	case run.Damage != "":
		u.notice = "That journal does not open."
	case name == "enter":
		return &Choice{Replay: run.Journal}
	case name == "r":
		return &Choice{Resume: run.Journal}
	case name == "f":
		return &Choice{From: run.Journal}
	case name == "space" && slices.Contains(u.ticked, run.Journal):
		u.ticked = slices.DeleteFunc(u.ticked, func(journal string) bool { return journal == run.Journal })
	case name == "space":
		u.ticked = append(u.ticked, run.Journal)
	}
	return nil
}
