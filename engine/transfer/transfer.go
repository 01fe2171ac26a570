// Package transfer watches a method that starts from earlier runs. Beside it, it keeps the same method without
// them, and goes on with that one once it has predicted the readings better.
package transfer

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
)

// Check is the method in use. Its verdict follows from the results and the beliefs recorded with them, so a
// resumed run reaches the same one.
type Check struct {
	engine.Method
	// cold knows nothing of the earlier runs. It is nil once the trial is over.
	cold engine.Method
	// The results after the first grace, up to length, are compared. Told counts them all, and lead is the evidence for cold so far.
	grace, length, told int
	lead                float64
	// first and lowest are among today's readings; NaN until there is one.
	first, lowest float64
	// warning is empty unless cold has taken over.
	warning string
	names   []string
}

const (
	// A trial lasts for trialLength results, and trialPerKnob for each knob. The first firstGrace, and gracePerKnob for
	// each knob, do not count: they are too few to fix the shift.
	trialLength, trialPerKnob, longestTrial, firstGrace, gracePerKnob = 60, 10, 240, 5, 2
	// Cold takes over at a lead of decisiveLead, to which one reading adds mostEvidence at most. What the earlier runs
	// have won counts up to mostCredit: any slope is soon fitted, so the first readings prove little.
	decisiveLead, mostEvidence, mostCredit = 5, 1, 2
	// Errors count alike within the noise, within the deviation that was expected, and within slightShare of the gain so far.
	// Any model of today's readings alone comes to predict finely where they crowd.
	slightShare = 0.05
)

const droppedWords = "the machine seems to have changed too much since"

// Dropped reports whether a warning says that the earlier runs were set aside.
func Dropped(warning string) bool { return strings.HasPrefix(warning, droppedWords) }

// New builds a method for a task that has earlier runs.
func New(task engine.Task, build func(engine.Task) (engine.Method, error)) (*Check, error) {
	knobs, warm := len(task.Box.Free()), task
	c := &Check{first: math.NaN(), lowest: math.NaN(), length: min(trialLength+trialPerKnob*knobs, longestTrial)}
	c.grace = min(firstGrace+gracePerKnob*knobs, c.length/2)
	for _, run := range task.Earlier {
		c.names = append(c.names, run.Name)
		if task.Start == nil && !task.Safe && run.Best != nil {
			warm.Start = task.Snap(slices.Clone(run.Best))
		}
	}
	var err error
	if c.Method, err = build(warm); err != nil {
		return nil, err
	}
	task.Earlier, task.Coupling = nil, nil
	c.cold, err = build(task)
	return c, err
}

// Unwrap returns the method, which Tell may replace.
func (c *Check) Unwrap() engine.Method { return c.Method }

// Tell implements engine.Method. While the trial lasts it waits for cold's fits, which have few results.
func (c *Check) Tell(o engine.Observation) {
	c.Method.Tell(o)
	if c.cold == nil {
		return
	}
	if math.IsNaN(c.first) {
		c.first, c.lowest = o.Y, o.Y
	} else if o.Y < c.lowest {
		c.lowest = o.Y
	}
	if c.told++; c.told > c.grace {
		c.lead = max(c.lead+c.evidence(&o), -mostCredit)
	}
	c.cold.Tell(o)
	switch {
	case c.lead > decisiveLead:
		c.warning = fmt.Sprintf("%s %s: after measurement %d the run went on from today's readings alone, which predict it better", droppedWords, strings.Join(c.names, " and "), o.Index)
		c.Method, c.cold = c.cold, nil
	case c.told == c.length:
		c.cold = nil
	}
}

// evidence is the logarithm of the ratio by which cold missed a reading less.
func (c *Check) evidence(o *engine.Observation) float64 {
	surveyor, ok := engine.As[engine.Surveyor](c.cold)
	if !ok || o.Failed() || !(o.Expected.SD > 0) {
		return 0
	}
	survey, _ := surveyor.Survey(context.Background(), [][]float64{o.X})
	if survey == nil {
		return 0
	}
	miss := func(b engine.Belief) float64 {
		return math.Hypot(o.Y-b.Mean, max(survey.Noise, o.Expected.SD, slightShare*(c.first-c.lowest)))
	}
	evidence := math.Log(miss(o.Expected) / miss(survey.Predictions[0].Objective))
	if math.IsNaN(evidence) {
		return 0
	}
	return min(max(evidence, -mostEvidence), mostEvidence)
}

// Reject implements engine.Method.
func (c *Check) Reject(x []float64) {
	c.Method.Reject(x)
	if c.cold != nil {
		c.cold.Reject(x)
	}
}

// Warnings implements engine.Adviser.
func (c *Check) Warnings() (warnings []string) {
	if c.warning != "" {
		warnings = append(warnings, c.warning)
	}
	if adviser, ok := engine.As[engine.Adviser](c.Method); ok {
		warnings = append(warnings, adviser.Warnings()...)
	}
	return warnings
}
