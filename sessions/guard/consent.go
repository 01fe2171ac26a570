package guard

import (
	"reflect"

	"github.com/vernier/vernier/engine"
)

// Consent is what the operator has agreed to: one step, and perhaps the rest of its line or its walk.
// The zero value is none, and a crossing, a change or a new goal returns it to that.
type Consent struct {
	// step is the ID of the step that was approved, and confirmed its second consent.
	step      int
	confirmed bool
	// line is the line whose search was approved, or nil.
	line *engine.Line
	// walk is true if the walk to the operator's own point was approved.
	walk bool
}

// Approve adds consent to a step. On the way to the operator's point it covers the later steps too,
// as far as they are known to be safe.
func (c *Consent) Approve(step *Step) {
	c.step, c.confirmed = step.ID, false
	c.walk = c.walk || step.Goal != nil
}

// ApproveLine adds consent to the search along a line.
func (c *Consent) ApproveLine(line *engine.Line) { c.line = line }

// Confirm adds the second consent that an Unsafe step needs. It reports false, and adds nothing,
// unless that very step has been approved and not yet confirmed.
func (c *Consent) Confirm(step *Step) bool {
	if !step.Unsafe || !c.Approved(step) || c.confirmed {
		return false
	}
	c.confirmed = true
	return true
}

// Offered takes note of a new step, which searches a line or, with nil, none. Any step off the
// approved line ends that consent for good.
func (c *Consent) Offered(line *engine.Line) {
	if !c.CoversLine(line) {
		c.line = nil
	}
}

// KeepStepOnly takes back the consent to a line or a walk.
func (c *Consent) KeepStepOnly() { c.line, c.walk = nil, false }

// Approved reports whether this very step was approved.
func (c *Consent) Approved(step *Step) bool { return step.ID == c.step }

// HasLine reports whether any line is approved.
func (c *Consent) HasLine() bool { return c.line != nil }

// CoversLine reports whether the search along a line, which may be nil, is approved. A number does
// not identify a line: a method may count its lines afresh.
func (c *Consent) CoversLine(line *engine.Line) bool {
	return c.line != nil && reflect.DeepEqual(line, c.line)
}

// CoversWalk reports whether the walk to the operator's point is approved.
func (c *Consent) CoversWalk() bool { return c.walk }

// Permits reports whether a step may be sent. Line is the one that it searches, if any. EachStep
// says that the run asks before each step; the operator's own point needs consent in any case.
func (c *Consent) Permits(step *Step, line *engine.Line, eachStep bool) bool {
	switch {
	case step.Unsafe:
		return c.Approved(step) && c.confirmed
	case c.Approved(step):
		return true
	case step.Goal != nil:
		return c.walk && !eachStep
	}
	return !eachStep || c.CoversLine(line)
}
