package machine

import (
	"errors"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/vernier/vernier/objectives"
)

func TestALookMovesNothingAndAValueIsAsOldAsItsLastUpdate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		port := startScanned(t, time.Second, 1)
		port.set("frozen", 5)
		port.set("a", 2)
		problem := rampedKnob + "observables: [frozen, absent]\nderived: {both: 'y + frozen'}\nconstraints: {both: [less_than, 9]}\nevaluator: {epics: {}}"
		port.values["absent"] = Value{Err: errors.New("not found")}
		m, began := evaluatorOf(t, port, problem, nil).(objectives.Looker), time.Now()
		m.Look(t.Context())
		time.Sleep(30500 * time.Millisecond)
		look := m.Look(t.Context())
		for name, want := range map[string]objectives.Sample{"y": {Value: 2, At: time.Now()}, "frozen": {Value: 5, At: began}, "both": {Value: 7, At: began}} {
			if got := look.Readings[name]; got != want {
				t.Errorf("%s is %+v, want %+v", name, got, want)
			}
		}
		if absent := look.Readings["absent"]; !math.IsNaN(absent.Value) || absent.Fault != "not found" {
			t.Errorf("a channel that was never read is %+v", absent)
		}
		if look.Knobs[0].Value != 2 || port.number("a") != 2 {
			t.Errorf("the knob reads %v, and is set to %v", look.Knobs[0], port.number("a"))
		}

		port.values["frozen"] = Value{Err: ErrDisconnected}
		if lost := m.Look(t.Context()).Readings["frozen"]; lost != (objectives.Sample{Value: 5, At: began, Fault: "disconnected"}) {
			t.Errorf("a lost channel is %+v", lost)
		}
	})
}
