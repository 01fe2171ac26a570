package screen

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// stage is what a doubt waits for.
type stage int

const (
	// repeating asks whether the surprise comes again at its own setting.
	repeating stage = iota
	// checking asks whether a known point still reads as it did.
	checking
	// holding stays at that point, since it does not.
	holding
)

var stageWords = map[stage]string{
	repeating: "measure again: the reading was a surprise",
	checking:  "measure a known point, to see if the machine has changed",
	holding:   "hold still until the readings come back",
}

// doubt is a surprise, and the results that are held back until it is explained.
type doubt struct {
	*surprise
	stage stage
	// subject is the result that surprised. It is the first of held.
	subject *result
	held    []*result
	// known is the believed result to compare with, and checked says that it has read as before.
	known   *result
	checked bool
	// looks holds the readings at the known point since it stopped agreeing; alive, those in a row
	// that were not dead.
	looks, alive []*result
	// strays counts the results in a row that were taken elsewhere than asked, but for those that
	// approach the target. lastStray is the latest of either kind.
	strays    int
	lastStray *result
	rejected  [][]float64
}

const (
	// Two readings agree within agreeDeviations of their difference, or the share agreeShare of the surprise.
	// A first repeat must come within closeShare, or two glitches in a row would often confirm each other.
	agreeDeviations, agreeShare, closeShare = 3, 0.5, 0.05
	// knownMemory is how far back a known point is looked for.
	knownMemory = 40
)

func (d *doubt) value(o *result) float64 { return d.reading.Of(o) }

func (d *doubt) size() float64 { return math.Abs(d.value(d.subject) - d.centre) }

func (d *doubt) agree(a, b *result, share float64) bool {
	if d.code {
		return a.Y == b.Y
	}
	return math.Abs(d.value(a)-d.value(b)) <= max(agreeDeviations*math.Sqrt2*d.noise, share*d.size())
}

func (d *doubt) target() []float64 {
	if d.stage == repeating {
		return d.subject.Sent()
	}
	return d.known.Sent()
}

// approaches takes a result from elsewhere, and reports whether it is nearer the target than the last
// such, as the steps of a walk are.
func (d *doubt) approaches(o *result) bool {
	last := d.lastStray
	d.lastStray = o
	return last != nil && floats.Distance(o.Sent(), d.target(), 2) < floats.Distance(last.Sent(), d.target(), 2)
}

// findKnown returns the newest believed result that can tell a changed machine from a poor setting, or
// nil. It must read unlike the surprise, and should itself have been foreseen or repeated.
func (d *doubt) findKnown(b *believed) (unproven *result) {
	recent := b.latest(knownMemory)
	for i, o := range slices.Backward(recent) {
		alike := math.Abs(d.value(o)-d.value(d.subject)) < agreeShare*d.size()
		if alike || !o.Feasible() || !b.task.Open(o) || engine.IndexOfPoint(d.rejected, o.Sent()) >= 0 {
			continue
		}
		foreseen := o.Expected.SD > 0 && math.Abs(o.Y-o.Expected.Mean) <= max(agreeDeviations*d.noise, agreeShare*d.size()/2)
		if foreseen || !d.onObjective() || i > 0 && samePlace(o, recent[i-1]) {
			return o
		}
		if d.dead && unproven == nil {
			unproven = o
		}
	}
	return unproven
}

// asBefore reports whether a look at the known point is nearer its old reading than the changed one.
func (d *doubt) asBefore(o *result) bool {
	if len(d.looks) == 0 {
		return d.agree(o, d.known, agreeShare)
	}
	level := median(d.reading.Values(d.looks))
	return d.agree(o, d.known, agreeShare) && math.Abs(d.value(o)-d.value(d.known)) < math.Abs(d.value(o)-level)
}

// natural is a result's reading in the user's units, with the reading's name.
func (d *doubt) natural(task *engine.Task, o *result) (name string, reading float64) {
	if d.reading == model.Objective {
		return task.Objective.Name, task.Objective.Orient(o.Y)
	}
	return task.Limits[d.reading].Name, task.Limits[d.reading].Reading(d.value(o))
}

// isDead reports whether a look has lost nearly all of the known point's reading.
func (d *doubt) isDead(task *engine.Task, o *result) bool {
	_, was := d.natural(task, d.known)
	_, is := d.natural(task, o)
	return math.Abs(is) < deadShare*math.Abs(was)
}

func (d *doubt) describeHold(task *engine.Task) string {
	name, was := d.natural(task, d.known)
	_, is := d.natural(task, d.looks[0])
	step := math.Abs(was-is) / 10
	return fmt.Sprintf("an outage or a sudden change: %s reads %s at settings where it read %s. The run holds still, and learns nothing from measurement %d on",
		name, engine.Rounded(is, step), engine.Rounded(was, step), d.held[0].Index)
}
