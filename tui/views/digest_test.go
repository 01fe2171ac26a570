package views

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

func TestADigestKeepsExtremesAsARunGrows(t *testing.T) {
	all := tuitest.Sample(1, 0, 5000).Measurements
	all[4321].Objective, all[17].Crossed = -1e6, true
	var d digest
	for n := 0; n <= len(all); n += 250 {
		d.update(&sessions.Snapshot{Measurements: all[:n]})
	}
	steps, values := d.points(readingSeries)
	if i := slices.Index(values, -1e6); i < 0 || math.Abs(steps[i]-4322) >= 8 || len(d.groups) > mostGroups || !d.groups[2].crossed {
		t.Errorf("the outlier is point %d of %d", i, len(values))
	}
}

func TestImportedRowsAreNotStepsOfTheChart(t *testing.T) {
	s := tuitest.Sample(4, 1, 40)
	for i := range 30 {
		s.Measurements[i].Imported = true
	}
	s.Imported = 30
	var pv progressView
	pv.follow(s)
	steps, readings := pv.digest.points(readingSeries)
	if len(steps) == 0 || steps[0] != 1 || steps[len(steps)-1] > 10 || readings[0] != s.Measurements[30].Objective {
		t.Errorf("the chart has %v at steps %v", readings, steps)
	}
}

func TestGoingBackDigestsAsAFreshStartWould(t *testing.T) {
	all := tuitest.Sample(1, 0, 5000).Measurements
	var moved digest
	for _, n := range []int{5000, 4999, 4097, 4096, 4500, 2049, 700, 600, 5000} {
		var fresh digest
		moved.update(&sessions.Snapshot{Measurements: all[:n]})
		fresh.update(&sessions.Snapshot{Measurements: all[:n]})
		if !reflect.DeepEqual(moved, fresh) {
			t.Errorf("the digests of %d measurements differ", n)
		}
	}
}

func TestAThinnedRunIsChartedAtItsOwnSteps(t *testing.T) {
	s := tuitest.Sample(1, 0, 5000)
	s.Measurements[0].Imported, s.Imported = true, 1
	s.Measurements = slices.Delete(s.Measurements, 10, 4000)
	s.Gaps.Faults = []record.Fault{{Index: 802, Crossed: true}, {Index: 1602, Failed: true, Excluded: true}}
	var d digest
	d.update(s)
	steps, _ := d.points(readingSeries)
	if slices.Max(steps) != 4993 || slices.Contains(steps, 801) || !d.groups[100].crossed || d.groups[200].failed {
		t.Errorf("the chart has points at %v", steps)
	}
}
