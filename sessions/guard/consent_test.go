package guard

import (
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestApprovalCoversOneStep(t *testing.T) {
	var c Consent
	first, second := &Step{ID: 1}, &Step{ID: 2}
	if c.Permits(first, nil, true) || !c.Permits(first, nil, false) {
		t.Error("a step needs consent if, and only if, approval is on")
	}
	if c.Approve(first); !c.Permits(first, nil, true) || c.Permits(second, nil, true) {
		t.Error("an approval must cover that step, and no other")
	}
}

func TestApprovalOfALineEndsWithTheFirstStepOffIt(t *testing.T) {
	var c Consent
	step, line := &Step{ID: 1}, &engine.Line{Number: 1, Direction: []float64{1}}
	sameNumber := &engine.Line{Number: 1, Direction: []float64{-1}}
	c.ApproveLine(line)
	if c.Offered(line); !c.Permits(step, line, true) || c.Permits(step, sameNumber, true) || c.Permits(step, nil, true) {
		t.Error("it must cover that line, and nothing else")
	}
	if c.Offered(nil); c.Permits(step, line, true) {
		t.Error("it outlasted a step off the line")
	}
}

func TestAnUnsafeStepNeedsApprovalAndThenConfirmation(t *testing.T) {
	var c Consent
	goal := &Step{}
	safe, unsafe, later := &Step{ID: 1, Goal: goal}, &Step{ID: 2, Goal: goal, Unsafe: true}, &Step{ID: 3, Goal: goal, Unsafe: true}
	if c.Permits(safe, nil, false) || c.Confirm(unsafe) {
		t.Error("the operator's point needs approval first, even with approval off")
	}
	if c.Approve(unsafe); c.Permits(unsafe, nil, false) || !c.Permits(safe, nil, false) || c.Permits(safe, nil, true) {
		t.Error("approval must cover the safe steps of the walk, unless each step is asked for")
	}
	if !c.Confirm(unsafe) || !c.Permits(unsafe, nil, false) {
		t.Error("both consents must let the step through")
	}
	if c.Approve(later); c.Permits(later, nil, false) {
		t.Error("a confirmation carried over to another step")
	}
}
