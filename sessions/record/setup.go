package record

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
)

// Setup is what the operator can change of a run.
type Setup struct {
	// Definition is the problem in force. Amendment is the last of so many Amendments to it, or nil.
	Definition *objectives.Definition
	Amendment  *journal.Amendment
	Amendments int
	// From is nil unless an amendment or a restart has moved the search's start.
	From engine.Point
	// Problem is the definition's, with the limits in force. Task has the ranges and the budget too.
	Problem *engine.Problem
	Task    engine.Task
	Ranges  Ranges
	// Aim is nil unless the operator has chosen the next line's knob.
	Aim *Aim
	// Pick is the Index of the measurement that the operator has chosen from the front, or 0.
	Pick int
	// Method is what was asked for, perhaps auto; Chosen is the method that runs.
	Method, Chosen string
	Settings       engine.Settings
	Approval       bool
	// Announced is the context of the measurements to come, if a caller has given it.
	Announced map[string]float64
	Procedures
	// Revision counts the changes after which the method must be built anew.
	Revision int
}

// Aim is the operator's choice of a knob for the next line.
type Aim struct {
	Knob int
	// From is the ID of the first move whose result, if it lies on a line, ends the aim.
	From int
}

// InitialTask is the task at the start of a run.
func InitialTask(header journal.Header, def *objectives.Definition) engine.Task {
	task := def.Problem.Task(header.Budget, header.Seed)
	task.Parallel = header.Parallel
	task.Earlier, task.Coupling = parseEarlier(&def.Problem, header.Earlier), parseCoupling(task.Space, header.Coupling)
	return task
}

func newSetup(header journal.Header, def *objectives.Definition) Setup {
	return Setup{
		Definition: def, Problem: &def.Problem, Task: InitialTask(header, def),
		Method: header.Method, Chosen: header.Chosen, Settings: header.Settings, Approval: header.Approval,
	}
}

// Domain is the settings that the ranges and the rules allow.
func (s *Setup) Domain() engine.Domain { return s.Ranges.Domain(s.Task.Space, s.Task.Rules) }

// Knob finds a variable by name.
func (s *Setup) Knob(name string) (int, error) {
	i := slices.Index(s.Task.Space.Names(), name)
	if i < 0 {
		return 0, fmt.Errorf("the problem has no knob %q", name)
	}
	return i, nil
}

// moveLimit moves the sides that a constraint has. It adds and removes none.
func (s *Setup) moveLimit(e journal.Entry) error {
	i := slices.IndexFunc(s.Problem.Constraints, func(c engine.Constraint) bool { return c.Name == e.Name })
	if i < 0 {
		return fmt.Errorf("the problem has no limit on %q", e.Name)
	}
	problem := *s.Problem
	problem.Constraints = slices.Clone(problem.Constraints)
	c := &problem.Constraints[i]
	if engine.Finite(c.Low) != (e.Low != nil) || engine.Finite(c.High) != (e.High != nil) {
		return fmt.Errorf("a limit on %s can be moved, but not added or removed: give a number for each side that it has", e.Name)
	}
	c.Low, c.High = *cmp.Or(e.Low, &c.Low), *cmp.Or(e.High, &c.High)
	if c.Low >= c.High {
		return fmt.Errorf("the lower limit of %s must be below its upper limit", e.Name)
	}
	s.Problem, s.Task.Limits = &problem, problem.Limits()
	return nil
}

// changeRange takes a freeze, a release or a new range.
func (s *Setup) changeRange(e journal.Entry) error {
	i, err := s.Knob(e.Name)
	if err != nil {
		return err
	}
	ranges := s.openRanges()
	if err := ranges[i].change(&s.Task.Space[i], e); err != nil {
		return err
	}
	s.setRanges(ranges)
	return nil
}

// openRanges is a copy of the ranges, with one for each knob.
func (s *Setup) openRanges() Ranges {
	space := s.Task.Space
	ranges := make(Ranges, len(space))
	for k := range ranges {
		ranges[k] = s.Ranges.Of(space, k)
		if space[k].When != nil {
			ranges[k].conditional = &space
		}
	}
	return ranges
}

func (s *Setup) setRanges(ranges Ranges) {
	space := s.Task.Space
	low, high := make(engine.Point, len(space)), make(engine.Point, len(space))
	for k := range ranges {
		low[k], high[k] = ranges[k].Ends()
	}
	s.Ranges, s.Task.Box = ranges, space.Box(low, high)
}

func (s *Setup) setAim(name string, nextMove int) error {
	i, err := s.Knob(name)
	if err != nil {
		return err
	}
	if !slices.Contains(s.Task.Box.Free(), i) {
		return fmt.Errorf("%s cannot move, so no line can run along it: release it first", name)
	}
	s.Aim = &Aim{i, nextMove}
	return nil
}
