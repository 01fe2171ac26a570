package sandbox

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/learn/lessons"
	"github.com/vernier/vernier/tui/plot"
)

// Place writes a point's first two knobs, to a thousandth of their ranges.
func Place(space engine.Space, x engine.Point) string {
	var parts []string
	for i, v := range space[:min(len(space), 2)] {
		parts = append(parts, v.Name+" = "+plot.Fixed(x[i], (v.High-v.Low)/1000, max(-v.Low, v.High)))
	}
	return strings.Join(parts, ", ")
}

func figure(v float64) string { return plot.Number(v, 3) }

// explain gives the method's reason for its next point, and the numbers behind it. Unlike a lesson's sentences, it
// must hold for any method, goal and settings.
func explain(s lessons.Step) string {
	if s.Next == nil {
		return format.Sentence(s.Reason)
	}
	parts := []string{format.Sentence(s.Next.Why + ": " + Place(s.Problem.Space, s.Next.X))}
	if s.Next.Purpose == record.Retreat {
		parts = []string{"The last reading was not within the limit.", parts[0]}
	}
	if tree := s.Recorded(plots.TreeKind).Tree; tree != nil && tree.Choice.Node >= 0 && s.Evaluations > 0 {
		return parts[0] + " " + explainCut(s.Problem.Objective, tree.Choice)
	}
	if guess := s.Next.Expected; engine.Finite(guess.Mean + guess.SD) {
		if beta := s.Settings.Number("beta", math.NaN()); s.Settings["acquisition"] == "ucb" && engine.Finite(beta) {
			parts = append(parts, "The band there reaches "+band(s.Problem.Objective, guess, beta)+".")
		} else {
			parts = append(parts, fmt.Sprintf("The guess there is %s, and the doubt %s.", figure(guess.Mean), figure(guess.SD)))
		}
	}
	if len(s.Next.Margins) > 0 && s.Problem.Safe {
		m := s.Next.Margins[0]
		parts = append(parts, fmt.Sprintf("The safety band of %s ends at %s.", m.Limit.Name, figure(m.Limit.Reading(-m.Pessimistic))))
	}
	return strings.Join(parts, " ")
}

// hope is the sign of the direction in which readings are better, as a number and in writing.
func hope(goal engine.Objective) (float64, string) {
	if goal.Maximize {
		return 1, "+"
	}
	return -1, "-"
}

// band adds up the hopeful edge of the band.
func band(goal engine.Objective, guess engine.Belief, beta float64) string {
	sign, operator := hope(goal)
	return fmt.Sprintf("guess %s %s %s × doubt %s = %s", figure(guess.Mean), operator, figure(beta), figure(guess.SD), figure(guess.Mean+sign*beta*guess.SD))
}

func explainCut(goal engine.Objective, c engine.TreeChoice) string {
	_, operator := hope(goal)
	switch {
	case engine.Finite(c.Belief.Mean + c.Record):
		return fmt.Sprintf("The band there reaches %s; the best reading is %s.", band(goal, c.Belief, c.Beta), figure(c.Record))
	case engine.Finite(c.Bound):
		return fmt.Sprintf("The cell's bound is reading %s %s allowance %s = %s.", figure(c.Value), operator, figure(c.Scale*c.Width), figure(c.Bound))
	case engine.Finite(c.Value):
		return fmt.Sprintf("The cell is at depth %d, and its value is %s.", c.Depth, figure(c.Value))
	}
	return ""
}

// Compare says what the user's last point read, and what the method would have done. It is empty unless there is a Passed step.
func (s *Sandbox) Compare() string {
	if s.Passed.Snapshot == nil {
		return ""
	}
	last := s.Step.Measurements[len(s.Step.Measurements)-1]
	reading := "read " + figure(last.Objective)
	if last.Failure != "" {
		reading = "has no value"
	}
	why := strings.ToLower(s.Passed.Why[:1]) + s.Passed.Why[1:]
	text := fmt.Sprintf("Your point, %s, %s. %s would have gone here: %s", Place(s.Function.Space(), last.X), reading, s.Method, why)
	if !s.Models() {
		text += " It builds on its own points only."
	}
	return text
}

// transcribedSteps is how many steps for each knob a transcript has.
const transcribedSteps = 12

// FirstSteps lets the method take its first steps, and returns the sandbox before each and after the last.
func (s Sandbox) FirstSteps(ctx context.Context) (states []Sandbox, err error) {
	for {
		if s, err = s.Work(ctx); err != nil {
			return nil, err
		}
		if states = append(states, s); s.Measured() == transcribedSteps*len(s.Function.Space()) || s.Forward() != nil {
			return states, nil
		}
	}
}

// Transcript lets the method run, and writes each step as text: why, and what it read.
func (s Sandbox) Transcript(ctx context.Context, ascii bool) (text string, err error) {
	states, err := s.FirstSteps(ctx)
	if err != nil {
		return "", err
	}
	var steps []lessons.Step
	for _, s = range states {
		steps = append(steps, s.Step)
	}
	end := &steps[len(steps)-1]
	end.Why = fmt.Sprintf("After %s the best reading is %s.", format.Count(end.Evaluations, "measurement"), plot.Number(end.BestReading(), 4))
	return lessons.Transcribe(fmt.Sprintf("%s on %s, to %s", s.Method, s.Chapter.Title, format.Goal(end.Snapshot, end.Problem.Objective.Name)), steps, ascii), nil
}
