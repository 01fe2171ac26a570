package line

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/safety"
)

// search is the work on one line.
type search struct {
	line *engine.Line
	// taken counts its measurements, and latest is the last one's distance along it.
	taken  int
	latest float64
	// length is that of a locating step.
	length float64
	// t holds the grid's increasing distances from the origin, which is t[origin]. The grid is laid
	// when it is first needed.
	t        []float64
	origin   int
	forecast *safety.Forecast
	// spare is the last line's forecast, whose memory this one takes over.
	spare *safety.Forecast
}

// begin makes line the current one.
func (m *method) begin(line *engine.Line) {
	next := &search{line: line}
	if m.search != nil {
		next.spare = m.search.forecast
	}
	m.search, m.lines = next, line.Number
	m.byOracle[line.Oracle]++
	m.probed++
	if line.Oracle != probe {
		m.probed = 0
	}
}

const (
	// A grid has sidePoints on each side of the origin, or fewSidePoints in a large safe run.
	sidePoints, fewSidePoints = 17, 11
	// One line in wholeEvery crosses the whole box, where nothing can be harmed.
	wholeEvery = 3
	// The grid's spacing grows about e^usualBunching-fold from the origin to its end. Exact readings add up to
	// exactBunching to the usual, and a steep limit adds bunchingStep at a time, up to mostBunching.
	usualBunching, exactBunching, bunchingStep, mostBunching = 3.0, 5, 0.5, 12
)

// forecast returns the model on the current line's grid; nil if there is no line.
func (m *method) forecast() *safety.Forecast {
	s := m.search
	if s == nil {
		return nil
	}
	if s.forecast != nil {
		s.forecast.Update()
		return s.forecast
	}
	points := [][]float64{m.task.Snap(slices.Clone(s.line.Origin))}
	s.t = []float64{0}
	for _, sign := range []float64{-1, 1} {
		for _, t := range m.distances(sign) {
			if x := m.task.Snap(s.line.At(sign * t)); !engine.SamePoint(x, points[len(points)-1]) {
				if knob := onlyKnob(s.line); knob >= 0 {
					t = math.Abs(x[knob] - s.line.Origin[knob])
				}
				s.t, points = append(s.t, sign*t), append(points, x)
			}
		}
		if sign < 0 {
			slices.Reverse(s.t)
			slices.Reverse(points)
			s.origin = len(s.t) - 1
		}
	}
	s.forecast, s.spare = m.Recycle(s.spare, points), nil
	return s.forecast
}

// distances lays out one side of the grid.
func (m *method) distances(sign float64) []float64 {
	room := m.sideRoom(sign)
	if knob := onlyKnob(m.search.line); knob >= 0 && m.task.Space[knob].Count() > 0 {
		if n := m.task.Space[knob].Count(); n <= 2*sidePoints || m.task.Space[knob].Labels != nil {
			return m.settingsOf(knob, sign, room)
		}
	}
	if !(room > 0) {
		return nil
	}
	switch m.search.line.Oracle {
	case conjugate:
		return m.conjugateSpacing(room)
	case locate:
		return floats.Span(make([]float64, sidePoints+1), 0, min(room, m.search.length))[1:]
	}
	return m.spacing(sign, room)
}

// bunched is finest at the origin, where the safe interval starts and where the search converges.
func (m *method) bunched(_, room float64) []float64 {
	line := m.search.line
	reach := m.reach * m.model.Objective().LengthscaleAlong(line.Direction)
	// Where nothing can be harmed, some lines cross the whole box, as all of the paper's do. They
	// are the way out of a local optimum.
	if !m.task.Safe && (line.Oracle == random || line.Number%wholeEvery == 0) {
		reach = math.Inf(1)
	}
	if line.Oracle == probe {
		reach = probeStep
	}
	reach = min(reach, room, m.region.Excursion.Reach(line.Direction))
	// Exact readings can place a minimum far more finely. Varying the spacing from line to line
	// keeps the search off a fixed lattice.
	bunching := usualBunching
	if m.model.Exact() {
		bunching += exactBunching * engine.Stream(m.task.Seed, -line.Number).Float64()
	}
	distances := make([]float64, sidePoints)
	if m.largeSafe {
		distances = distances[:fewSidePoints]
	}
	count := float64(len(distances))
	// A steep limit needs a finer grid, or the safe interval could hold nothing but the origin.
	for first := m.FirstStep(line.Direction); bunching < mostBunching && reach*math.Sinh(bunching/count)/math.Sinh(bunching) > first; {
		bunching += bunchingStep
	}
	for k := range distances {
		distances[k] = reach * math.Sinh(bunching*float64(k+1)/count) / math.Sinh(bunching)
	}
	return distances
}

// room is how far a line can go from an origin, in lengths of its direction: within the box, and within one
// max_step of the origin and of another point, unless that is nil. Going further would spend measurements on walking.
func (m *method) room(origin, direction, other []float64) float64 {
	room := math.Inf(1)
	for i, towards := range direction {
		if low, high := m.stepRange(i, origin, other); towards != 0 {
			room = min(room, max((high-origin[i])/towards, (low-origin[i])/towards, 0))
		}
	}
	return room
}

// stepRange is the part of a knob's range that is within one max_step of each of some points. A nil one bounds nothing.
func (m *method) stepRange(knob int, points ...[]float64) (low, high float64) {
	low, high = m.task.Box.Low[knob], m.task.Box.High[knob]
	for _, x := range points {
		if v := &m.task.Space[knob]; v.MaxStep > 0 && x != nil {
			at, step := v.Decode(x[knob]), v.MaxStep*(1-1e-9)
			low, high = max(low, v.Encode(max(at-step, v.Low))), min(high, v.Encode(at+step))
		}
	}
	return low, high
}

// sideRoom is the room on one side of the current line, within the rules too. It ends where the machine would
// have to walk, unless that leaves next to nothing.
func (m *method) sideRoom(sign float64) float64 {
	const leastShare = 0.01
	line := m.search.line
	direction := floats.ScaleTo(slices.Clone(line.Direction), sign, line.Direction)
	room := m.room(line.Origin, direction, nil)
	if near := m.room(line.Origin, direction, m.region.Steps.From); near > leastShare*room {
		room = near
	}
	if knob := onlyKnob(line); len(m.task.Rules) == 0 || room == 0 || knob >= 0 && m.task.Space[knob].Labels != nil {
		return room
	}
	return m.task.Domain().Reach(line.Origin, direction, room)
}

// settingsOf lists the distances to a discrete knob's settings on one side of the origin.
func (m *method) settingsOf(knob int, sign, room float64) (distances []float64) {
	v, line := &m.task.Space[knob], m.search.line
	for k := range v.Count() {
		if t := (v.Encode(v.Setting(k)) - line.Origin[knob]) * sign * line.Direction[knob]; t > 1e-9 && t <= room*(1+1e-6) {
			distances = append(distances, t)
		}
	}
	slices.Sort(distances)
	return distances
}

// onlyKnob is the one knob that a line moves, or −1.
func onlyKnob(line *engine.Line) int {
	return slices.IndexFunc(line.Direction, func(towards float64) bool { return math.Abs(towards) == 1 })
}

// interval returns the first and last grid point that may be measured: the unbroken stretch around
// the origin where no failure is expected and, in a safe run, every limit's pessimistic bound holds
// (appendix A.2).
func (m *method) interval() (first, last int) {
	s, f := m.search, m.forecast()
	if knob := onlyKnob(s.line); !m.task.Safe && knob >= 0 && m.task.Space[knob].Labels != nil {
		return 0, len(s.t) - 1 // nothing lies between choices without an order
	}
	tolerated := max(f.FailureChance(s.origin), 0) + m.failureTolerance()
	open := func(j int) bool { return f.FailureChance(j) <= tolerated && (!m.task.Safe || f.Admissible(j)) }
	first, last = s.origin, s.origin
	for first > 0 && open(first-1) {
		first--
	}
	for last < len(s.t)-1 && open(last+1) {
		last++
	}
	return first, last
}

// failureTolerance is how much more chance of a lost measurement is worth taking than at the origin. It
// shrinks with each recent loss, but never so far that random failures stop the search.
func (m *method) failureTolerance() float64 {
	const most, least, shrink, recent = 0.25, 0.02, 3, 10
	return max(most/math.Pow(shrink, float64(m.model.RecentLosses(recent))), least)
}
