package record

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/health"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/sessions/journal"
)

// A run of a method that can track may never end, and its model rests on recent results. So its record is
// thinned now and then: most older measurements are dropped, and stay in the journal alone. The method is then built
// anew from the rest. Other methods need all their results, and have a budget.

// held says how many measurements of each kind a thinned record holds. Tests lower the numbers.
var held = struct {
	// newest is also the number between two thinnings. A larger window of the model raises it.
	newest int
	// unsettled of those are judged anew by the health check. The others keep its verdicts.
	unsettled int
	// opening are the run's first, which give the baseline and the broad shape. Reopening are the first after
	// each kind of event that may call for a new baseline.
	opening, reopening int
	// sample is the most that are spread evenly over the run, for its curves.
	sample int
	// crossings are the newest settings that read past a limit.
	crossings int
	// outageEnds are those at each end of a long outage.
	outageEnds int
}{newest: 2000, unsettled: 300, opening: 500, reopening: 100, sample: 512, crossings: 200, outageEnds: 250}

// ErrDropped is wrapped by the error for a measurement that only the journal still has.
var ErrDropped = errors.New("is no longer in memory, as the run is long")

// Gaps is what remains of the measurements that a record has dropped.
type Gaps struct {
	// Dropped counts them. From the Index Unbroken on, only the middle of a long outage may be missing.
	Dropped, Unbroken int
	// Faults lists those that count as failed or as past a limit.
	Faults []Fault
	// ThinnedAt is the count of Evaluations at the last thinning.
	ThinnedAt int
}

// Fault is such a measurement. It does not count while it is Excluded.
type Fault struct {
	Index                     int
	Failed, Crossed, Excluded bool
}

// thinning is what a reader of the journal may ask of it.
type thinning struct {
	// fromMove is the first move at which the record may be thinned.
	fromMove int
	// wanted is the Index of a measurement that must not be dropped, or 0.
	wanted int
	// spool, unless nil, takes those that are.
	spool *spool
}

// Thins reports whether the next move will thin the record. Without a journal none does, since nothing else
// would have the measurements.
func (r *Record) Thins() bool {
	if r.Path == "" || r.Evaluations < max(r.ThinnedAt, held.newest)+held.newest || r.NextID() < r.thinning.fromMove || r.InProcedure() {
		return false
	}
	spec, err := methods.Find(r.Chosen)
	return err == nil && spec.Abilities.Tracks && r.Evaluations >= max(r.ThinnedAt, r.newest())+r.newest()
}

func (r *Record) newest() int { return max(held.newest, int(r.Settings.Number("window", 0))) }

// row is one place in Feedback, with its measurement and its trial. Either may be nil.
type row struct {
	Feedback    *Feedback
	Measurement *Measurement
	Trial       *Trial
}

// rows yields them in order.
func (r *Results) rows(yield func(row) bool) {
	measurements, trials := r.Measurements, r.Trials
	for i := range r.Feedback {
		at := row{Feedback: &r.Feedback[i]}
		if f := at.Feedback; f.Rejected == nil && !f.Void {
			at.Measurement, measurements = &measurements[0], measurements[1:]
		}
		if at.Feedback.Void || at.Measurement != nil && !at.Measurement.Imported {
			at.Trial, trials = &trials[0], trials[1:]
		}
		if !yield(at) {
			return
		}
	}
}

func (r *Results) appendRow(at row) {
	if m := at.Measurement; m != nil {
		if m.Imported {
			r.imports = append(r.imports, place{len(r.Measurements), len(r.Feedback)})
		}
		r.Measurements = append(r.Measurements, *m)
	}
	if at.Trial != nil {
		r.Trials = append(r.Trials, *at.Trial)
	}
	r.Feedback = append(r.Feedback, *at.Feedback)
}

// thin drops the measurements that are not to be held, and all that only they refer to.
func (r *Record) thin() {
	r.Settle()
	r.Unbroken = r.unbrokenFrom()
	past := r.past()
	keep, crossings := r.toHold(past.Changed), r.latestCrossings()
	old, index := r.Results, 0
	r.Measurements, r.Trials, r.Feedback, r.imports, r.RestartedAt = nil, nil, nil, nil, 0
	r.Faults, r.Suspects = slices.Clone(r.Faults), maps.Clone(r.Suspects)
	var dropped []Measurement
	position, scanTrials, trials := 0, 0, 0
	for at := range old.rows {
		m := at.Measurement
		if m != nil {
			index = m.Index
		}
		if crossings[at.Trial] || at.Trial == &old.Trials[0] || m != nil && keep[index] || m == nil && index >= r.Unbroken {
			r.appendRow(at)
		} else if m != nil {
			dropped = append(dropped, *m)
			r.noteDropped(*m)
		}
		if position++; position <= old.RestartedAt {
			r.RestartedAt = len(r.Feedback)
		}
		if at.Trial != nil {
			if trials++; r.Scan != nil && trials <= r.Scan.Trials {
				scanTrials = len(r.Trials)
			}
		}
	}
	if r.Scan != nil {
		r.Scan = new(*r.Scan)
		r.Scan.Trials = scanTrials
	}
	r.thinning.spool.add(dropped)
	past.Dropped, past.Suspects = r.Dropped, r.Suspects
	r.Task.Past, r.ThinnedAt, r.published = past, r.Evaluations, len(r.Measurements)
	r.Revision++
	r.recount(&r.Task)
	r.dropLinesAndFailures()
}

func (r *Record) noteDropped(m Measurement) {
	r.Dropped++
	delete(r.Suspects, m.Index)
	fault := Fault{Index: m.Index, Excluded: m.Dismissed()}
	setExcluded(&r.Task, &m, false)
	var c Counts
	if c.tally(&m); c.Failed+c.Violations > 0 {
		fault.Failed, fault.Crossed = c.Failed > 0, c.Violations > 0
		r.Faults = append(r.Faults, fault)
	}
}

// setExcluded excludes a measurement that is in no list, or takes it back in.
func setExcluded(task *engine.Task, m *Measurement, excluded bool) {
	if m.Dismissed() != excluded {
		m.exclude(excluded)
		rejudge(task, m, &Feedback{}, m.BestReading)
	}
}

// countFaults adds those of dropped measurements to the counts.
func (r *Results) countFaults() {
	for _, f := range r.Faults {
		if f.Failed && !f.Excluded {
			r.Failed++
		}
		if f.Crossed && !f.Excluded {
			r.Violations++
		}
	}
}

// excludeDropped applies the exclusion of a range, or its undoing, to the measurements that have been dropped.
func (r *Record) excludeDropped(from, through int, excluded bool) {
	r.Faults = slices.Clone(r.Faults)
	for i := range r.Faults {
		if f := &r.Faults[i]; f.Index >= from && f.Index <= through {
			f.Excluded = excluded
		}
	}
	task := r.Task
	r.thinning.spool.change(func(m *Measurement) {
		if m.Index >= from && m.Index <= through {
			setExcluded(&task, m, excluded)
		}
	})
}

// restateDropped applies an amendment to the measurements that have been dropped.
func (r *Record) restateDropped(t *translation) {
	task := r.Task
	r.thinning.spool.change(func(m *Measurement) {
		t.measurement(m)
		rejudge(&task, m, &Feedback{}, math.NaN())
	})
}

func inOutage(m Measurement) bool { return health.InOutage(m.Suspect) }

// unbrokenFrom is the Index from which the newest measurements are held. Those that teach the model nothing do not
// count, or a long outage would displace all that it knew.
func (r *Record) unbrokenFrom() (index int) {
	wanted := r.newest()
	for _, m := range slices.Backward(r.Measurements) {
		if wanted == 0 || m.Index < r.Unbroken {
			break
		}
		if index = m.Index; !m.Imported && !m.Excluded && !inOutage(m) {
			wanted--
		}
	}
	return index
}

// past settles the verdicts up to a point that lies in no outage or change.
func (r *Record) past() engine.Past {
	const calm = 20 // more than the repeats that follow a change
	past, recent := r.Task.Past, Between(r.Measurements, r.Unbroken, r.Count())
	end := max(len(recent)-held.unsettled, 1)
	for end > 1 && slices.ContainsFunc(recent[max(end-calm, 0):end], inOutage) {
		end--
	}
	past.Settled = max(past.Settled, recent[end-1].Index)
	if changed := health.ChangedAt(r.Warnings); changed <= past.Settled {
		past.Changed = max(past.Changed, changed)
	}
	return past
}

// toHold returns the Index of each measurement that is to stay. Changed is that of the machine's last change.
func (r *Record) toHold(changed int) map[int]bool {
	keep := map[int]bool{}
	hold := func(list []Measurement, most int, is func(*Measurement) bool) {
		for i := 0; i < len(list) && most > 0; i++ {
			if m := &list[i]; is == nil || is(m) {
				keep[m.Index], most = true, most-1
			}
		}
	}
	from := func(index int) []Measurement { return Between(r.Measurements, index, r.Count()) }
	hold(r.Measurements, r.Imported, func(m *Measurement) bool { return m.Imported })
	hold(r.Measurements, held.opening, func(m *Measurement) bool { return !m.Imported })
	for _, begun := range append(r.reopenings(), 1, changed) {
		hold(from(begun), held.reopening, func(m *Measurement) bool { return !m.Imported && !m.Excluded })
	}
	recent := from(r.Unbroken)
	hold(recent, len(recent), nil)
	for _, m := range outageMiddles(recent) {
		delete(keep, m.Index)
	}
	if r.Scan != nil {
		hold(Between(r.Measurements, r.Scan.Measurements+1, r.Scan.End), math.MaxInt, nil)
	}
	for _, index := range slices.Concat(r.Pairs.atBest, r.Pairs.atStart) {
		keep[index] = true
	}
	if r.Best != nil {
		if t := r.Trials.Latest(r.Best.X); t != nil {
			keep[t.Index] = true
		}
	}
	r.holdSample(keep)
	keep[r.thinning.wanted] = true
	return keep
}

// reopenings lists the Index of the first measurement after the latest change of each kind that may call for a new baseline.
func (r *Record) reopenings() []int {
	latest := map[journal.Kind]int{}
	for _, c := range r.Logbook {
		if slices.Contains([]journal.Kind{journal.Restart, journal.Amend, journal.Limit, journal.ExcludeRange, journal.Select, journal.Freeze, journal.Range}, c.Kind) {
			latest[c.Kind] = c.After + 1
		}
	}
	return slices.Collect(maps.Values(latest))
}

// outageMiddles lists the measurements that lie far from both ends of an outage.
func outageMiddles(list []Measurement) (middles []Measurement) {
	for begin, end := 0, 0; begin < len(list); begin = end + 1 {
		for end = begin; end < len(list) && inOutage(list[end]); {
			end++
		}
		if end-begin > 2*held.outageEnds {
			middles = append(middles, list[begin+held.outageEnds:end-held.outageEnds]...)
		}
	}
	return middles
}

// holdSample holds every so many-th measurement. Beside each it holds the best reading until then, so that
// BestReading can be worked out again.
func (r *Results) holdSample(keep map[int]bool) {
	stride := 1
	for r.Count() > stride*held.sample {
		stride *= 2
	}
	best := Measurement{BestReading: math.NaN()}
	for _, m := range r.Measurements {
		if m.Objective == m.BestReading && m.BestReading != best.BestReading {
			best = m
		}
		if m.Index%stride == 0 || keep[m.Index] {
			keep[m.Index], keep[best.Index] = true, true
		}
	}
}

// latestCrossings returns the newest trials at settings that still count as past a limit.
func (r *Results) latestCrossings() map[*Trial]bool {
	latest := map[*Trial]bool{}
	for i := len(r.Trials) - 1; i >= 0 && len(latest) < held.crossings; i-- {
		if t := &r.Trials[i]; t.Crossed && !t.Excluded && r.PastLimit(t.X) {
			latest[t] = true
		}
	}
	return latest
}

// dropLinesAndFailures lets go of the lines that no move held lies on, and of the failures before the newest measurements.
func (r *Record) dropLinesAndFailures() {
	lines, oldest := map[int]*engine.Line{}, r.Last.ID
	moves := slices.Collect(maps.Values(r.Pending))
	for _, t := range r.Trials {
		if moves = append(moves, t.Move); t.Index >= r.Unbroken {
			oldest = min(oldest, t.ID)
		}
	}
	for _, move := range moves {
		if move.Line != nil && r.Lines[move.Line.Number] != nil {
			lines[move.Line.Number] = r.Lines[move.Line.Number]
		}
	}
	r.Lines = lines
	for _, ids := range []map[int]bool{r.failed, r.void} {
		maps.DeleteFunc(ids, func(id int, _ bool) bool { return id < oldest })
	}
}
