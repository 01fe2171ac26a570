package planner

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// forgetEarlierReadings leaves a safe restore with no model and only its own trials. A retreat then goes back to the
// last of those that kept the limits.
func (p *planner) forgetEarlierReadings() {
	today, restore := *p.Situation, *p.Restore
	today.Trials, today.Start, today.Best = slices.Clone(p.Trials[restore.Trials:]), nil, nil
	for i := range today.Trials {
		t := &today.Trials[i]
		t.Suspect = false // the method judges by the earlier readings
		if t.Within {
			today.Best = &record.Best{X: t.X}
		}
	}
	restore.Trials, today.Restore = 0, &restore
	p.Situation, p.optimizer, p.valid = &today, &Optimizer{}, today.Trials
}

// restoreStep goes straight for the settings to restore.
func (p *planner) restoreStep() (*Offer, error) {
	restore := p.Restore
	trials := p.Trials[restore.Trials:]
	last, repeats := trials.Newest(), p.repeats(trials)
	short := func(why string) (*Offer, error) {
		come := 100 * (1 - distance(p.Task.Space, p.Present, restore.To)/max(distance(p.Task.Space, restore.Origin, restore.To), 1e-300))
		return nil, &Over{fmt.Sprintf("the restore has stopped short of %s, %d%% of the way there, since %s", restore.Name, int(min(max(come, 0), 99)), why), true}
	}
	crossing := slices.IndexFunc(trials, func(t record.Trial) bool { return !t.Within && !t.Excluded && !slices.Equal(t.Move.X, restore.Origin) })
	switch {
	case p.Task.Safe && crossing >= 0:
		return short(trials[crossing].Breach(p.Task.Limits))
	case p.Task.Safe && last != nil && !last.Within && repeats < noiseRepeats: // a run's best point may lie within the noise of a limit
		return p.stay(record.Restoring, measureAgain), nil
	case p.Task.Safe && last != nil && !last.Within:
		return short(last.Breach(p.Task.Limits) + ". Nothing vouches for a step from there: resume the run on a screen, and enter a point of your own")
	case repeats > 0 && last != nil && slices.Equal(p.Present, restore.To):
		if last.Strayed() || !slices.Equal(p.Position.Confirmed, restore.To) {
			return short("the machine has not confirmed those settings")
		}
		return nil, &Over{Outcome: "the machine is back at " + restore.Name}
	case repeats > mostRepeats:
		return short("the knobs do not move")
	case p.Task.Safe && (repeats == 0 || last == nil || repeats == len(trials) && repeats < p.noiseRepeats()):
		return p.stay(record.Restoring, measureHere), nil
	}
	walk := record.Walk{Purpose: record.Restoring, To: restore.To, Proposal: engine.Proposal{Why: "restore " + restore.Name}}
	if p.Task.Safe {
		switch name, readings := p.quietMonitor(); {
		case readings >= deadReadings:
			return short(fmt.Sprintf("%s has read %s %d times in a row, though it had noise before: check that monitor", name, engine.Text(last.Readings[name]), readings))
		case readings > 0:
			return p.stay(record.Restoring, "measure again, to see if "+name+" still works"), nil
		}
		var obstacle string
		if walk.To, obstacle = p.strideTowards(restore.To); walk.To == nil && repeats < p.noiseRepeats() {
			return p.stay(record.Restoring, "measure again, to see if there is room for another step"), nil
		} else if walk.To == nil {
			return short(obstacle)
		}
	}
	p.guarded = false // the trends vouch for the step
	offer, err := p.step(walk)
	if refused(err) {
		return short("no way there keeps to max_step and the rules")
	}
	return offer, err
}

// deadReadings is how many equal readings in a row show that a noisy monitor is frozen or unplugged.
const deadReadings = 6

// quietMonitor names a reading behind a limit that had noise before the restore, and has shown none in its latest
// readings, which it counts. It passes over a value that the run has seen repeated and believed, such as a count of 0.
func (p *planner) quietMonitor() (name string, readings int) {
	earlier, last := p.Measurements[:p.Restore.Searched], p.Trials.Newest()
	for _, limit := range p.Task.Limits {
		for _, name := range p.Task.Derived.Parts(limit.Name) {
			same, believed := 0, 0
			for same < len(p.Trials) && p.Trials[len(p.Trials)-1-same].Readings[name] == last.Readings[name] {
				same++
			}
			if same < min(2, len(p.Trials)) || !(record.Noise(&engine.Problem{}, name, earlier) > 0) {
				continue
			}
			for i := range earlier {
				if x, read := earlier[i].Readings[name]; read && x == last.Readings[name] && earlier[i].Suspect == "" {
					believed++
				}
			}
			if believed < deadReadings {
				return name, same
			}
		}
	}
	return "", 0
}

// strideTowards returns the next setting on the straight way to another, as far as the trend of every limit allows.
// If there is none, it says why.
func (p *planner) strideTowards(to engine.Point) (x engine.Point, obstacle string) {
	space, ordered := p.Task.Space, slices.Clone(to)
	for i := range space {
		if v := &space[i]; v.Labels != nil && space.Moves(i, p.Present, to) {
			ordered[i], obstacle = p.Present[i], "only you can vouch for "+v.Name+" = "+v.Text(to[i])+": enter it as a point of your own"
		}
	}
	ordered = space.Rest(ordered)
	left := distance(space, p.Present, ordered)
	if left == 0 {
		return nil, obstacle
	}
	stride, reach := left, math.Inf(1)
	for _, limit := range p.Task.Limits {
		s, r := p.trend(limit).Stride(left)
		if stride = min(stride, s); r < reach {
			reach, obstacle = r, record.DescribeReading(limit, p.Trials.Newest().Readings[limit.Name])+", and the next step might cross it"
		}
	}
	// A grid may be coarser than the stride.
	for x = p.Present; stride > 0 && slices.Equal(x, p.Present); stride *= 1.25 {
		x = p.partWay(ordered, stride/left)
	}
	if stride == 0 || x == nil || distance(space, p.Present, x) > reach+guard.FirstStride {
		return nil, obstacle
	}
	return x, ""
}

// trend lists the readings of a limit along the way that the trials have come.
func (p *planner) trend(limit engine.Limit) guard.Trend {
	trend := guard.Trend{Noise: record.Noise(p.Problem, limit.Name, p.Measurements)}
	if math.IsNaN(trend.Noise) {
		trend.Noise = 0
	}
	far, from := 0.0, p.Trials[0].X
	for _, t := range p.Trials {
		far, from = far+distance(p.Task.Space, from, t.X), t.X
		if reading, read := t.Readings[limit.Name]; read && !t.Excluded {
			trend.Distances, trend.Excesses = append(trend.Distances, far), append(trend.Excesses, limit.Excess(reading))
		}
	}
	return trend
}

// distance is the largest share of a knob's range by which two settings differ.
func distance(space engine.Space, a, b engine.Point) float64 {
	return floats.Distance(space.Encode(a), space.Encode(b), math.Inf(1))
}
