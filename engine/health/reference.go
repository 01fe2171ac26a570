package health

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// clearDeviations of the noise between two readings let one look tell which of them a sensor gives.
const clearDeviations = 6

// A reference reads at least the share nearly as far from an alarm as the farthest result does.
const nearly = 0.6

// isClear reports whether a result's reading of the alarm's sensor is clearly not a level.
func (in *incident) isClear(r *result, level float64) bool {
	return math.Abs(in.sensor.of(r)-level) > clearDeviations*in.noise
}

// findReference returns a believed result that can tell a fault from a poor setting, or nil. It must read
// unlike the alarm, and be no glitch itself. Of those it is the newest that reads nearly as unlike as any.
// A filter, unless nil, narrows the choice.
func (in *incident) findReference(filter func(*result) bool) *result {
	h, s := in.history, in.sensor
	gap := func(r *result) float64 { return math.Abs(s.of(r) - in.level) }
	open := slices.DeleteFunc(slices.Clone(h.latest(shortMemory+longestLevel)), func(r *result) bool {
		return !in.mayVisit(r) || !(gap(r) > 0) || filter != nil && !filter(r)
	})
	fit := slices.DeleteFunc(slices.Clone(open), func(r *result) bool { return !in.tellsApart(r) || !in.borneOut(r) })
	// Any point that read otherwise will show whether a sensor is still dead, or still without noise.
	if len(fit) == 0 && (in.kind == dead || in.kind == frozen) {
		fit = slices.DeleteFunc(open, func(r *result) bool { return gap(r) <= max(in.noise, fewestSteps*h.lattices[s.index].Step()) })
	}
	least := 0.0
	for _, r := range fit {
		if in.stuck() || s.lossMonitor() {
			least = max(least, nearly*gap(r))
		}
	}
	for _, r := range slices.Backward(fit) {
		if gap(r) >= least {
			return r
		}
	}
	return nil
}

// findSecondReference returns a believed result at which the alarm's sensor read clearly unlike both its new
// level and the first reference, or nil. It is the nearest of those that read nearly as unlike as any.
func (in *incident) findSecondReference() *result {
	gap := func(r *result) float64 { return math.Abs(in.sensor.of(r) - in.expected) }
	fit := slices.DeleteFunc(slices.Clone(in.history.recent), func(r *result) bool {
		return !in.mayVisit(r) || !in.isClear(r, in.expected) || !in.isClear(r, in.level)
	})
	if len(fit) == 0 {
		return nil
	}
	least := nearly * gap(slices.MaxFunc(fit, func(a, b *result) int { return cmp.Compare(gap(a), gap(b)) }))
	distance := func(r *result) float64 { return floats.Distance(r.X, in.newLevel[0].X, 2) }
	fit = slices.DeleteFunc(fit, func(r *result) bool { return gap(r) < least })
	return slices.MinFunc(fit, func(a, b *result) int { return cmp.Compare(distance(a), distance(b)) })
}

func (in *incident) mayVisit(r *result) bool {
	return r.Feasible() && in.history.task.Open(r.Observation) && engine.IndexOfPoint(in.refused, r.Sent()) < 0
}

// tellsApart reports whether a result reads unlike the alarm.
func (in *incident) tellsApart(r *result) bool {
	if in.stuck() || in.sensor.lossMonitor() {
		return in.isClear(r, in.level)
	}
	return math.Abs(in.sensor.of(r)-in.level) >= agreeShare*in.size()
}

// borneOut reports whether a result was foreseen, or its neighbour read on the same side of the alarm's level.
func (in *incident) borneOut(r *result) bool {
	s := in.sensor
	if s.first() && !in.stuck() {
		foreseen := r.Expected.SD > 0 && math.Abs(r.Y-r.Expected.Mean) <= max(agreeDeviations*in.noise, agreeShare*in.size()/2)
		return foreseen || r.distance == 0
	}
	return r.nearest != nil && (r.nearest[s.index]-in.level)/(s.of(r)-in.level) > agreeShare
}

// awaits reports whether a result answers the incident's question. While it is checking, any setting of
// which there is a fit reference will do, such as the one that a retreat goes to.
func (in *incident) awaits(r *result) bool {
	if in.state == checking && len(in.looks) == 0 && !samePlace(r, in.reference) {
		in.reference = cmp.Or(in.findReference(func(earlier *result) bool { return samePlace(earlier, r) }), in.reference)
	}
	return samePlace(r, in.target()) && !math.IsNaN(in.sensor.of(r))
}

// pursuit is how the run has fared in getting an incident's target measured.
type pursuit struct {
	// asked is true once the target has been proposed.
	asked bool
	// strays counts the results since that were taken elsewhere, but for those that came nearer.
	strays    int
	lastStray *result
	// refused holds the settings that the run will not measure.
	refused [][]float64
}

// abandoned takes a result from elsewhere, and reports whether the target is not going to be measured.
func (in *incident) abandoned(r *result) bool {
	const mostStrays = 3
	distance := func(r *result) float64 { return floats.Distance(r.Sent(), in.target().Sent(), 2) }
	if in.lastStray == nil || distance(r) >= distance(in.lastStray) {
		in.strays++
	}
	in.lastStray = r
	// In a parallel run the results of two rounds may come first.
	return in.strays > mostStrays+2*max(in.history.task.Parallel-1, 0)
}

// taints reports whether a result from elsewhere may be as blind as those that are held.
func (in *incident) taints(r *result) bool {
	return in.holding() || (in.silent() || in.sensor.lossMonitor()) && in.alike(r)
}

// redirect follows the refusal of the target, and reports whether another will serve.
func (in *incident) redirect() bool {
	in.pursuit = pursuit{refused: append(in.refused, in.target().Sent())}
	if in.state == repeating && !in.sensor.lossMonitor() {
		return false
	}
	if in.state == verifying {
		if in.second = in.findSecondReference(); in.second == nil {
			in.state, in.newLevel = holding, nil
		}
		return true
	}
	other := in.findReference(nil)
	if other == nil {
		in.refused = nil
		return false
	}
	in.reference, in.looks, in.newLevel, in.checked = other, nil, nil, true
	in.state = min(max(in.state, checking), holding)
	return true
}

// alike reports whether a result reads as the sensor has since the alarm, and so may be as blind.
func (in *incident) alike(r *result) bool {
	gap := math.Abs(in.sensor.of(r) - in.level)
	if in.kind == frozen {
		return gap <= in.band
	}
	return gap <= agreeDeviations*math.Sqrt2*in.noise
}

// unnoticed lists the latest believed results that read alike, and a crossing just before them. The fault
// may have begun before it showed, and the crossing may have tripped the beam.
func (in *incident) unnoticed() []*result {
	recent := in.history.recent
	from := len(recent)
	goesOn := func(r *result) bool { return !r.is(in.reference) && !r.Trusted }
	for from > 0 && goesOn(recent[from-1]) && (in.silent() || in.sensor.lossMonitor()) && in.alike(recent[from-1]) {
		from--
	}
	if from > 0 && in.history.task.Safe && goesOn(recent[from-1]) && crossed(recent[from-1].Observation) {
		from--
	}
	return slices.DeleteFunc(slices.Clone(recent[from:]), func(r *result) bool { return slices.ContainsFunc(in.held, r.is) })
}
