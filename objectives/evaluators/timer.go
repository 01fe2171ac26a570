package evaluators

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

const (
	// A command is ended once it has run farSlower times as long as the best, and cutoffGrace more. The grace
	// spares a quick command that the system has held up.
	farSlower   = 3
	cutoffGrace = 250 * time.Millisecond
	// A setting is timed until the standard error is this share of the mean, and at most mostTimings times.
	wantedError = 0.02
	mostTimings = 8
	// leastFreedom is the degrees of freedom with which the scatter counts as known.
	leastFreedom = 4
	// plainlyWorse is the lag behind the best, in standard errors, beyond which repeats would change nothing.
	plainlyWorse = 3
)

var errFarSlower = errors.New("far slower than the best")

// timer is the evaluator that times a command. It adds to the source's single timings the warm-up, the choice of
// how often to repeat, and the cut-off.
type timer struct {
	*evaluator
	log *logger
	// clock is the reading whose scatter calls for repeats, or empty if the problem needs no time.
	clock    string
	underWay atomic.Int32
	overlap  sync.Once

	mutex  sync.Mutex
	warmed []engine.Point
	// squares sums the squared relative deviations of repeats from their means, with so many degrees of freedom.
	squares float64
	freedom int
}

func newTimer(e *evaluator, log *logger) *timer {
	t := &timer{evaluator: e, log: log}
	required := e.def.Required()
	if i := slices.IndexFunc(required, objectives.IsTime); i >= 0 {
		t.clock = required[i]
	}
	return t
}

func (t *timer) Measure(ctx context.Context, step int, x engine.Point) objectives.Result {
	return t.Race(ctx, step, x, math.NaN())
}

func (t *timer) Race(caller context.Context, _ int, x engine.Point, best float64) objectives.Result {
	ctx, done := t.begin(caller)
	defer done()
	if t.underWay.Add(1) > 1 && t.clock != "" {
		t.overlap.Do(func() {
			t.log.print("commands that run side by side slow each other: use --parallel 1 for true timings")
		})
	}
	defer t.underWay.Add(-1)
	if !t.def.Races() {
		best = math.NaN()
	}
	for range t.warmups(x) {
		if result := t.once(ctx, x, best); result.Failure != "" || t.harmful(result) {
			return t.def.Derive(x, result)
		}
	}
	def := *t.def
	adaptive := def.Evaluator.Repeats == 0 && t.clock != ""
	if adaptive {
		def.Evaluator.Repeats = mostTimings
	}
	mean := objectives.NewAverage(&def, x)
	var times []float64
	for !mean.Done() && !(adaptive && t.enough(times, best)) {
		result := t.once(ctx, x, best)
		mean.Add(result)
		if result.Failure != "" || result.Readings[objectives.CutShort] > 0 {
			break
		}
		times = append(times, result.Readings[t.clock])
	}
	t.pool(times)
	result := mean.Result()
	if peak, read := result.Readings[objectives.MaxRSS]; read {
		result.Readings[objectives.MaxRSS] = math.Round(peak)
	}
	return result
}

// once prepares and times the command. The time-out bounds each of the two.
func (t *timer) once(ctx context.Context, x engine.Point, best float64) objectives.Result {
	if prepare := t.def.Evaluator.Prepare; prepare != nil {
		if result := t.read(ctx, stopwatch{t.def, prepare}, x); result.Failure != "" {
			return objectives.Result{Failure: "prepare: " + result.Failure}
		}
	}
	if best >= 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, time.Duration(farSlower*best*float64(time.Second))+cutoffGrace, errFarSlower)
		defer cancel()
	}
	return t.read(ctx, t.source, x)
}

// warmups is the number of untimed runs that are due before x is timed. A number that the problem gives is for each
// new setting. Otherwise one run fills the caches for all.
func (t *timer) warmups(x engine.Point) int {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	given := t.def.Evaluator.Warmup
	switch {
	case given != nil && !slices.ContainsFunc(t.warmed, func(old engine.Point) bool { return slices.Equal(old, x) }):
		t.warmed = append(t.warmed, x)
		return *given
	case t.warmed == nil && t.clock != "":
		t.warmed = append(t.warmed, x)
		return 1
	}
	return 0
}

// harmful reports whether a safe run must hear of a warm-up. Its times do not count, since it ran cold.
func (t *timer) harmful(warmup objectives.Result) bool {
	readings := maps.Clone(warmup.Readings)
	maps.DeleteFunc(readings, func(name string, _ float64) bool { return objectives.IsTime(name) })
	return t.def.Problem.Safe && (&objectives.Result{Readings: readings}).Crosses(t.def.Problem.Limits())
}

// enough reports whether a setting has been timed often enough. One that seems to be the best is timed twice at least.
func (t *timer) enough(times []float64, best float64) bool {
	if len(times) == 0 {
		return false
	}
	squares, freedom := relativeSquares(times)
	t.mutex.Lock()
	squares, freedom = squares+t.squares, freedom+t.freedom
	t.mutex.Unlock()
	mean := stat.Mean(times, nil)
	if len(times) == 1 && (freedom < leastFreedom || mean < best) {
		return false
	}
	standardError := math.Sqrt(squares / float64(freedom*len(times)))
	return standardError <= wantedError || mean > best*(1+plainlyWorse*standardError)
}

func (t *timer) pool(times []float64) {
	squares, freedom := relativeSquares(times)
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.squares, t.freedom = t.squares+squares, t.freedom+freedom
}

// relativeSquares sums the squared deviations of times from their mean, as shares of it.
func relativeSquares(times []float64) (sum float64, freedom int) {
	if len(times) < 2 {
		return 0, 0
	}
	freedom = len(times) - 1
	if mean, variance := stat.MeanVariance(times, nil); mean > 0 {
		sum = float64(freedom) * variance / (mean * mean)
	}
	return sum, freedom
}
