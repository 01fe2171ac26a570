package problemfile

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
)

const panel = `{set: [put, "{name}", "{value}"], get: [get, "{name}"]}`

func channelProblem(variable, channels string) []byte {
	return fmt.Appendf(nil, "variables: {a: %s}\nobjectives: {y: min}\nevaluator: {channels: %s}", variable, channels)
}

func TestChannelFaults(t *testing.T) {
	for want, file := range map[string][]byte{
		"channels has no get":            channelProblem("[0, 1]", `{set: [put, "{name}={value}"]}`),
		"never told the channel's value": channelProblem("[0, 1]", `{set: [put, "{name}"], get: [get, "{name}"]}`),
		"{value} means nothing to get":   channelProblem("[0, 1]", `{set: [put, "{name}={value}"], get: [get, "{name}", "{value}"]}`),
		"same channel for every knob":    channelProblem("[0, 1]", `{readback: RBV}`),
		"is negative":                    channelProblem("{domain: [0, 1], tolerance: -1%}", panel),
		"write 10%":                      channelProblem("{domain: [0, 1], relative: {share_of_range: 10}}", panel),
		"has 2 forms":                    channelProblem("{domain: [0, 1], relative: {delta: 1, share_of_value: 1}}", panel),
		"takes no relative range":        channelProblem("{values: [0, 1], relative: {delta: 1}}", panel),
	} {
		if _, err := Parse("p", file, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestRelativeRangesAndTolerances(t *testing.T) {
	for variable, want := range map[string]struct{ present, low, high, tolerance float64 }{
		"{domain: [0, 10], relative: {delta: 2}}":                                {9, 7, 10, 0.03},
		"{domain: [-10, 10], relative: {share_of_value: 25%}, tolerance: 10%}":   {-4, -5, -3, 0.2},
		"{domain: [0, 20], relative: {share_of_range: 0.1}, tolerance: 0}":       {5, 3, 7, 0},
		"{domain: [1, 999], step: 2, relative: {delta: 201}, readback: b}":       {501, 301, 701, 0.2},
		"{domain: [0, 100], relative: {delta: 500}, max_step: 0.1}":              {5, 0, 100, 0.05},
		"{domain: [0.001, 1000], log: true, relative: {share_of_value: 100.0%}}": {2, 0.001, 4, 0.02},
	} {
		def, err := Parse("p", channelProblem(variable, panel), "")
		if err != nil {
			t.Fatal(err)
		}
		v := def.Knobs["a"].Relative.Around(def.Problem.Space[0], want.present)
		if tolerance := def.Tolerance(&v, want.present); v.Low != want.low || v.High != want.high || math.Abs(tolerance-want.tolerance) > 1e-12 {
			t.Errorf("%s: %v to %v within %v, want %+v", variable, v.Low, v.High, tolerance, want)
		}
		stored, _ := Marshal(def)
		if again, err := Parse("p", stored, ""); err != nil || !reflect.DeepEqual(def, again) {
			t.Errorf("%s does not read back from %s: %v", variable, stored, err)
		}
	}
}
