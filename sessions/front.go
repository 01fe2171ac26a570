package sessions

import (
	"errors"
	"fmt"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// Pick makes a point of the front, by its Index, the best point. It moves nothing. Index 0 leaves the
// choice to the run again.
type Pick struct{ Index int }

func (cmd Pick) obey(c *core) error {
	best := c.method.best
	switch {
	case cmd.Index == 0 || !c.record.Problem.Several():
	case best == nil:
		return errors.New("there is no front yet")
	case best.FrontIndex(cmd.Index) < 0:
		return fmt.Errorf("measurement %d is not on the front: pick a point that is", cmd.Index)
	}
	return commit(c, journal.Entry{Kind: journal.Pick, Measurement: cmd.Index})
}

// GoToPick is Pick and then GoToBest. If the pick is refused, nothing moves.
type GoToPick Pick

func (cmd GoToPick) obey(c *core) error {
	if err := Pick(cmd).obey(c); err != nil {
		return err
	}
	return GoToBest{}.obey(c)
}

// pickWarning says that the operator's pick no longer stands, or no longer should. It is empty otherwise.
func pickWarning(r *record.Record, best *record.Best) string {
	switch {
	case r.Pick == 0 || best == nil:
		return ""
	case !best.Picked:
		return fmt.Sprintf("the picked point, measurement %d, is excluded, outside the ranges or no longer within the limits: the run's compromise stands in for it", r.Pick)
	case best.FrontIndex(best.Index) < 0:
		return fmt.Sprintf("the picked point, measurement %d, is no longer on the front: another is as good in every objective", r.Pick)
	}
	return ""
}

// DescribeTradeoff names each objective's value: "size 31708, time 0.042".
func DescribeTradeoff(problem *engine.Problem, objectives []engine.Belief) string {
	var parts []string
	for k, name := range problem.ObjectiveNames() {
		b := objectives[k]
		text := name + " " + engine.Rounded(b.Mean, b.Mean)
		if b.SD > 0 {
			text += fmt.Sprintf(" +/- %.2g", b.SD)
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, ", ")
}

// The names of these fields are public: see docs/commands.md.
type (
	tradeoffJSON struct {
		X map[string]any `json:"x"`
		objectivesJSON
		Candidate map[string]string `json:"candidate,omitempty"`
	}
	objectivesJSON struct {
		Objectives  map[string]*float64 `json:"objectives,omitempty"`
		SDs         map[string]*float64 `json:"sds,omitempty"`
		Measurement int                 `json:"measurement,omitempty"`
	}
)

func newObjectivesJSON(problem *engine.Problem, index int, objectives []engine.Belief) objectivesJSON {
	out := objectivesJSON{map[string]*float64{}, map[string]*float64{}, index}
	for k, b := range objectives {
		name := problem.Objectives()[k].Name
		out.Objectives[name], out.SDs[name] = journal.Optional(b.Mean), journal.Optional(b.SD)
	}
	return out
}

// frontJSON is nil with one objective, and empty while there is no front.
func frontJSON(problem *engine.Problem, best *record.Best) []tradeoffJSON {
	if !problem.Several() {
		return nil
	}
	front := []tradeoffJSON{}
	if best == nil {
		return front
	}
	for _, t := range best.Front {
		front = append(front, tradeoffJSON{problem.Space.Values(t.X), newObjectivesJSON(problem, t.Index, t.Objectives), problem.Rules.Candidates().Values(t.X)})
	}
	return front
}
