package machine

import (
	"context"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
)

// scanned is a control system that posts no updates. Its knob a starts at 0, and a:RBV ramps after it.
// At each scan, y and loss take the value of a:RBV.
type scanned struct {
	mutex  sync.Mutex
	values map[string]Value
	// stuck keeps every write from completing.
	stuck bool
}

// startScanned ramps by the given amount at each scan. It needs the clock of a synctest bubble.
func startScanned(t *testing.T, scan time.Duration, ramp float64) *scanned {
	s := &scanned{values: map[string]Value{}}
	for _, name := range []string{"a", "a:RBV", "y", "loss"} {
		s.set(name, 0)
	}
	t.Cleanup(every(t.Context(), scan, func(context.Context) {
		at := s.number("a:RBV")
		at += min(max(s.number("a")-at, -ramp), ramp)
		for _, name := range []string{"a:RBV", "y", "loss"} {
			s.set(name, at)
		}
	}))
	return s
}

func (s *scanned) set(name string, x float64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.values[name] = Value{Number: x, Text: engine.Text(x), Stamp: time.Now()}
}

func (s *scanned) number(name string) float64 {
	return s.Get(context.Background(), []string{name})[0].Number
}

func (s *scanned) Get(_ context.Context, names []string) (values []Value) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, name := range names {
		values = append(values, s.values[name])
	}
	return values
}

func (s *scanned) Put(ctx context.Context, settings []Setting) []Outcome {
	s.Redirect(ctx, settings)
	if s.stuck {
		<-ctx.Done()
	}
	return slices.Repeat([]Outcome{{Done: ctx.Err() == nil, Err: ctx.Err()}}, len(settings))
}

func (s *scanned) Redirect(_ context.Context, settings []Setting) {
	for _, setting := range settings {
		s.set(setting.Name, TextValue(engine.Text(setting.Value)).Number)
	}
}

func (*scanned) Unfinished(context.Context) []string              { return []string{"a is stuck"} }
func (*scanned) Protected(_ context.Context, s []Setting) []error { return make([]error, len(s)) }
func (*scanned) Describe(string) Description                      { return Description{} }
func (*scanned) Accepts(string, any) error                        { return nil }
func (*scanned) Warnings(context.Context) []string                { return nil }
func (*scanned) Watch(func(string, Value))                        {}
func (*scanned) AwaitRest(context.Context)                        {}
func (*scanned) Close()                                           {}

func evaluatorOf(t *testing.T, port Port, problem string, awaiting func(string)) objectives.Evaluator {
	t.Helper()
	def, err := problemfile.Parse("problem", []byte("objectives: {y: maximize}\n"+problem), "")
	if err != nil {
		t.Fatal(err)
	}
	return New(def, port, engine.Point{0}, Reports{Awaiting: awaiting})
}

const (
	bareKnob   = "variables: {a: [0, 10]}\n"
	rampedKnob = "variables: {a: {domain: [0, 10], readback: 'a:RBV'}}\n"
)

func TestEachReadingIsTakenAfterTheMoveAndServesOneRepeat(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const scan = time.Second
		m := evaluatorOf(t, startScanned(t, scan, 10), bareKnob+"evaluator: {epics: {}, repeats: 3}", nil)
		for _, a := range []float64{4, 7, 7} {
			began := time.Now()
			result := m.Measure(t.Context(), 1, engine.Point{a})
			if result.Readings["y"] != a || time.Since(began) < 2*scan {
				t.Errorf("at %v, three scans took %v and read %v", a, time.Since(began), result.Repeats)
			}
		}
	})
}

func TestAReadingThatNeverUpdatesIsMissing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := evaluatorOf(t, startScanned(t, time.Hour, 10), bareKnob+"evaluator: {epics: {}}", nil)
		if result := m.Measure(t.Context(), 1, engine.Point{4}); len(result.Readings) > 0 || !strings.Contains(result.Failure, "y is stale") {
			t.Errorf("got %+v", result)
		}
	})
}

func TestACrossingThatPostsNoUpdateStopsTheMove(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		port := startScanned(t, 100*time.Millisecond, 0.25)
		m := evaluatorOf(t, port, rampedKnob+"constraints: {loss: [less_than, 2]}\nevaluator: {epics: {}}", nil)
		result := m.Measure(t.Context(), 1, engine.Point{9})
		time.Sleep(time.Minute)
		if loss := port.number("loss"); loss != 2.25 || !strings.Contains(result.Failure, "which was stopped") {
			t.Errorf("the loss came to %v: %+v", loss, result)
		}
	})
}

func TestALongMeasurementSaysWhatItWaitsFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var told []string
		port := startScanned(t, 3*time.Second, 2)
		m := evaluatorOf(t, port, rampedKnob+"evaluator: {epics: {settle: 1s}}", func(what string) { told = append(told, what) })
		m.Measure(t.Context(), 1, engine.Point{4})
		port.stuck = true
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		m.Measure(ctx, 2, engine.Point{5})
		want := []string{
			"a is set to 4 but reads back 0 on a:RBV (tolerance 0.1)", "a is set to 4 but reads back 2 on a:RBV (tolerance 0.1)",
			"the knobs have arrived, and settle for 1s", "there is no fresh reading of y", "", "a is stuck", "",
		}
		if !slices.Equal(told, want) {
			t.Errorf("told %q,\nwant %q", told, want)
		}
	})
}
