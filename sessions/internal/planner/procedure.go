package planner

import (
	"math"
	"slices"

	"github.com/vernier/vernier/sessions/record"
)

// mostRepeats is how often a procedure measures one setting in a row before it gives up waiting for a model, or for
// a knob to move.
const mostRepeats = 12

// Over is the error by which Next says that a scan or a restore has no more steps.
type Over struct {
	Outcome string
	// Short is true if the knobs are not where the procedure was to leave them.
	Short bool
}

func (o *Over) Error() string { return o.Outcome }

// procedureStep takes the next step of the scan or the restore.
func (p *planner) procedureStep() (*Offer, error) {
	if p.Scanning() {
		return p.scanStep()
	}
	return p.restoreStep()
}

// noiseRepeats is how often a procedure measures where it begins, to learn the noise.
func (p *planner) noiseRepeats() int {
	if !math.IsNaN(p.Task.Noise) || p.NeedsPerson {
		return 1
	}
	return noiseRepeats
}

// repeats counts the last of some trials that were all sent to the present setting.
func (p *planner) repeats(trials record.Trials) (n int) {
	for n < len(trials) && slices.Equal(trials[len(trials)-1-n].Move.X, p.Present) {
		n++
	}
	return n
}
