package classic

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// RCDS is robust conjugate direction search (Huang et al., 2013): Powell's method, with a line search
// that allows for noise.
var RCDS = engine.Spec{
	Name: "rcds", Summary: "Powell's conjugate directions, with a parabola fitted to each scan; a local search that bears noise",
	Abilities: engine.Abilities{Noise: true},
	Settings: []engine.Setting{
		{Key: "step", Default: "0.01", Min: 1e-6, Max: 0.5, Help: "first step along each line, in unit-cube lengths"},
		{Key: "noise", Max: 1e150, Help: "noise deviation of the objective, in its units; measured if not set"},
	},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		task.Noise = s.Number("noise", task.Noise)
		return newCentred(task, func(r *sequence.Run, c *centre) {
			for restart := 0; ; restart++ {
				search := rcds{run: r, centre: c, restart: restart, step: s.Number("step", 0)}
				search.descend(origin(r, restart, engine.Stream(task.Seed, restart)))
			}
		}), nil
	},
}

const (
	// A new direction must differ from all the old ones: its cosine with each is below mostAlike.
	mostAlike = 0.9
	// With exact readings, a sweep that gains nothing divides the first step by stepShrink.
	stepShrink = 4
	// A search that has had no usable reading for so many sweeps starts elsewhere.
	lostSweeps = 2
)

type rcds struct {
	run     *sequence.Run
	centre  *centre
	restart int
	step    float64
	// x is where the search stands, and y its reading.
	x          []float64
	y          float64
	directions [][]float64
}

// descend sweeps until exact readings have nothing more to give. A noisy search never ends.
func (s *rcds) descend(from []float64) {
	for axis := range s.run.Dim {
		s.directions = append(s.directions, make([]float64, s.run.Dim))
		s.directions[axis][axis] = 1
	}
	s.run.Why = "measure where the search begins"
	s.moveTo(from, s.run.Measure(from))
	for sweeps := 1; !resolved(s.run, floats.MinIdx(s.run.Spacing), s.step); sweeps++ {
		before := s.y
		s.sweep()
		if sweeps >= lostSweeps && !sequence.Usable(s.y) && s.y >= before {
			return
		}
		if s.noise() == 0 && s.y >= before {
			s.step /= stepShrink
		}
	}
}

func (s *rcds) noise() float64 {
	if math.IsNaN(s.centre.noise) {
		return 0
	}
	return s.centre.noise
}

func (s *rcds) moveTo(x []float64, y float64) {
	s.x, s.y = x, y
	s.centre.note(s.run, s.restart, x, y)
}

// sweep is one iteration of Powell's method. The whole move replaces the direction that gained most,
// unless his test says that the set would lose by it.
func (s *rcds) sweep() {
	from, first, gains := s.x, s.y, make([]float64, len(s.directions))
	for k, direction := range s.directions {
		before := s.y
		s.searchLine(direction)
		gains[k] = s.run.Tame(before) - s.run.Tame(s.y)
	}
	move := floats.SubTo(make([]float64, len(from)), s.x, from)
	length := floats.Norm(move, 2)
	if length == 0 || len(s.directions) == 1 {
		return
	}
	s.run.Why = "go on the way that the sweep went"
	beyond := s.run.Tame(s.run.Measure(floats.AddTo(make([]float64, len(from)), s.x, move)))
	first, last, most := s.run.Tame(first), s.run.Tame(s.y), floats.Max(gains)
	if beyond >= first || 2*(first-2*last+beyond)*math.Pow((first-last-most)/(first-beyond), 2) >= most {
		return
	}
	floats.Scale(1/length, move)
	if slices.ContainsFunc(s.directions, func(old []float64) bool { return math.Abs(floats.Dot(old, move)) >= mostAlike }) {
		return
	}
	k := floats.MaxIdx(gains)
	s.directions = append(slices.Delete(s.directions, k, k+1), move)
	s.searchLine(move)
}

// searchLine brackets the minimum along a direction, fills the bracket, and moves to the lowest point of
// the parabola through the readings.
func (s *rcds) searchLine(direction []float64) {
	line := scan{run: s.run, origin: s.x, direction: direction, samples: []sample{{0, s.y}}}
	line.bracket(s.step, s.noise())
	line.fill()
	best := line.lowest()
	if t, fitted := parabolaMinimum(line.samples); fitted {
		// With noise the fit knows better than any one reading.
		at := line.measure(t, "measure the parabola's minimum")
		if at.y < best.y || s.noise() > 0 && sequence.Usable(at.y) {
			best = at
		}
	}
	s.moveTo(line.at(best.t), best.y)
}

// sample is a reading at the distance t along a line.
type sample struct{ t, y float64 }

// scan is the readings along one line.
type scan struct {
	run               *sequence.Run
	origin, direction []float64
	samples           []sample
}

const (
	// A bracket ends at a reading riseNoises times the noise above the lowest.
	riseNoises = 3
	// Its steps grow by the golden ratio, but by no more than longestStep.
	longestStep = 0.1
	// It is then filled to scanPoints even ones.
	scanPoints = 6
)

func (l *scan) at(t float64) []float64 {
	x := floats.AddScaledTo(make([]float64, len(l.origin)), l.origin, t, l.direction)
	for i := range x {
		x[i] = min(max(x[i], 0), 1)
	}
	return x
}

func (l *scan) measure(t float64, why string) sample {
	l.run.Why = why
	l.samples = append(l.samples, sample{t, l.run.Measure(l.at(t))})
	return l.samples[len(l.samples)-1]
}

func (l *scan) lowest() sample {
	return slices.MinFunc(l.samples, func(a, b sample) int { return cmp.Compare(a.y, b.y) })
}

// bracket steps forwards until the reading rises clear of the noise or the range ends, and then
// backwards, unless the origin already stands clear.
func (l *scan) bracket(step, noise float64) {
	for _, sign := range []float64{1, -1} {
		room, first := l.room(sign), step
		for axis, towards := range l.direction {
			first = max(first, l.run.Spacing[axis]*math.Abs(towards)) // far enough to reach another setting
		}
		last := l.samples[0]
		for t := first; math.Abs(last.t) < room && last.y <= l.lowest().y+riseNoises*noise; t += min(math.Phi*t, max(longestStep, first)) {
			last = l.measure(sign*min(t, room), "bracket the minimum along a line")
		}
	}
}

// room is how far the line goes one way within the cube.
func (l *scan) room(sign float64) float64 {
	room := math.Inf(1)
	for i, towards := range l.direction {
		if towards != 0 {
			room = min(room, max((1-l.origin[i])/(sign*towards), -l.origin[i]/(sign*towards)))
		}
	}
	return room
}

// fill measures the even points of the bracket that no reading is near.
func (l *scan) fill() {
	var low, high float64
	for _, s := range l.samples {
		low, high = min(low, s.t), max(high, s.t)
	}
	gap := (high - low) / (scanPoints - 1)
	for k := range scanPoints {
		t := low + float64(k)*gap
		if !slices.ContainsFunc(l.samples, func(s sample) bool { return math.Abs(s.t-t) <= gap/2 }) {
			l.measure(t, "scan the bracket")
		}
	}
}
