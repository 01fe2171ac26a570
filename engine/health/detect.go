package health

import (
	"math"
	"slices"
)

// kind is what a detector has seen.
type kind int

const (
	// A code is a number that stands for no reading at all.
	code kind = iota
	// A dead reading has fallen to about 0.
	dead
	// A frozen one has lost its noise.
	frozen
	// A pedestal has noise, but no longer follows the knobs.
	pedestal
	// A jump is further from what was expected than noise and slopes explain.
	jump
	// A reading that is far out more than doubles the range of the earlier ones.
	farOut
)

// detectors are tried in this order, each on every sensor.
var detectors = [...]func(*history, *sensor, *result) *alarm{
	code: detectCode, dead: detectDead, frozen: detectFrozen, pedestal: detectPedestal, jump: detectJump, farOut: detectFarOut,
}

// alarm is a reading that the history does not explain. It is a reason to look again, and no verdict.
type alarm struct {
	kind   kind
	sensor *sensor
	// level is what was read, expected what should have been, and noise the deviation of one reading.
	level, expected, noise float64
	// band is how far from its level a frozen sensor reads.
	band float64
}

// silent reports whether the sensor may have stopped telling of the machine. That is no place to stay.
func (a *alarm) silent() bool { return a.kind == dead || a.stuck() }

// stuck reports whether the sensor may be giving one level, wherever the knobs are.
func (a *alarm) stuck() bool { return a.kind == frozen || a.kind == pedestal }

// flatters reports whether the reading makes an objective look better than it should be.
func (a *alarm) flatters() bool {
	o := a.sensor.objective
	return o != nil && !a.stuck() && o.Orient(a.level) < o.Orient(a.expected)
}

func (a *alarm) size() float64 { return math.Abs(a.level - a.expected) }

const (
	// A reading surprises beyond so many deviations: once in 150,000 times, if the noise is Gaussian.
	surpriseDeviations = 4.5
	// Two readings agree within so many deviations of their difference.
	agreeDeviations = 3
)

// detect returns nil for a result that can be believed at once. Imported rows have no order in time, so
// only their codes are found.
func (h *history) detect(r *result) *alarm {
	for k, detector := range detectors {
		if kind(k) > code && r.Imported || kind(k) >= jump && (r.Failed() || h.newContext(r)) {
			break
		}
		for _, s := range h.sensors {
			if math.IsNaN(s.of(r)) {
				continue
			}
			if a := detector(h, s, r); a != nil {
				return a
			}
		}
	}
	return nil
}

// miss is by how many deviations a result's first objective lies from its prediction; NaN without one.
func (h *history) miss(r *result) float64 {
	if !(r.Expected.SD > 0) || r.Failed() {
		return math.NaN()
	}
	noise := h.noiseAt(h.sensors[0], r)
	if noise == 0 {
		return math.NaN()
	}
	return math.Abs(r.Y-r.Expected.Mean) / math.Hypot(r.Expected.SD, noise)
}

// exact reports whether a sensor's surprises are most likely discoveries. A monitor's never count as that.
func (h *history) exact(s *sensor) bool { return h.repeats.Exact() && !s.monitor }

// A dead reading is below deadShare of each of the last deadAfter, which all stood clearNoises above 0.
const deadShare, deadAfter, clearNoises = 0.25, 8, 3

// collapsed reports whether a reading has lost nearly all of an earlier one that stood clear of 0.
func collapsed(reading, earlier, noise float64) bool {
	return math.Abs(earlier) > clearNoises*noise && math.Abs(reading) < deadShare*math.Abs(earlier)
}

func detectDead(h *history, s *sensor, r *result) *alarm {
	y := s.of(r)
	if s.formula || r.nearest == nil || !collapsed(y, r.nearest[s.index], 0) || h.exact(s) && y != 0 {
		return nil
	}
	recent, noise := s.series(h.latest(deadAfter)), h.noiseAt(s, r)
	if len(recent) < 2 || !collapsed(y, max(slices.Min(recent), -slices.Max(recent), 0), noise) {
		return nil
	}
	if s.predicted && h.miss(r) <= clearNoises || h.steeredThroughZero(s, r, noise) {
		return nil
	}
	return &alarm{kind: dead, sensor: s, level: y, expected: median(recent), noise: noise}
}

// steeredThroughZero reports whether a part of a formula may have come to 0 along its slopes, while another reads on.
func (h *history) steeredThroughZero(s *sensor, r *result, noise float64) bool {
	isPart := func(s *sensor) bool { return !s.formula && s.objective == nil && s.limits == nil }
	readsOn := func(other *sensor) bool { return isPart(other) && !collapsed(other.of(r), r.nearest[other.index], 0) }
	return isPart(s) && slices.ContainsFunc(h.sensors, readsOn) && math.Abs(s.of(r)-r.nearest[s.index]) <= h.reach(s, r, noise)
}

// reach is how far a sensor may lie from its nearest reading, by the steepest slope so far; NaN if none is known.
func (h *history) reach(s *sensor, r *result, noise float64) float64 {
	// A slope may be so many times the steepest. Many sensors have more chances of that.
	margin := 2 + math.Log(float64(len(h.sensors)))/2
	return surpriseDeviations*math.Sqrt2*noise + margin*h.slope(s, noise)*max(r.distance, backlash)
}

// blinds reports whether a result with a dead signal has a dead monitor too.
func (h *history) blinds(r *result, a *alarm) bool {
	return !a.sensor.lossMonitor() && slices.ContainsFunc(h.sensors, func(s *sensor) bool { return s.lossMonitor() && detectDead(h, s, r) != nil })
}

// detectJump goes by the prediction for the first objective, and else by the nearest reading and the
// steepest slope so far.
func detectJump(h *history, s *sensor, r *result) *alarm {
	if r.nearest == nil || h.repeats.Exact() && !s.lossMonitor() {
		return nil
	}
	a := &alarm{kind: jump, sensor: s, level: s.of(r), expected: r.nearest[s.index], noise: h.noiseAt(s, r)}
	if s.first() {
		a.expected = s.objective.Orient(r.Expected.Mean)
		if h.miss(r) > surpriseDeviations {
			return a
		}
		return nil
	}
	if expected, ok := r.ExpectedLimits[s.name]; ok {
		if a.expected = expected.Mean; a.size() > surpriseDeviations*math.Hypot(expected.SD, a.noise) {
			return a
		}
		return nil
	}
	// Among hundreds of parts one is always steeper than before. It matters if their formula is off too.
	if unfelt := s.predicted && !s.monitor && h.miss(r) <= clearNoises; !unfelt && a.noise > 0 && a.size() > h.reach(s, r, a.noise) {
		return a
	}
	return nil
}

// detectFarOut finds a reading that would rule the model's units, and perhaps the recommendation, however
// unsure the model was of its setting.
func detectFarOut(h *history, s *sensor, r *result) *alarm {
	const fewest = 5
	if s.objective == nil || h.repeats.Exact() || len(h.recent) < fewest || s.first() && h.miss(r) < 1 {
		return nil
	}
	y, earlier := s.of(r), s.series(h.recent)
	low, high := slices.Min(earlier), slices.Max(earlier)
	a := &alarm{kind: farOut, sensor: s, level: y, expected: min(max(y, low), high), noise: h.noiseAt(s, r)}
	if high == low || a.size() <= high-low+surpriseDeviations*a.noise {
		return nil
	}
	return a
}
