package tune_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/tune"
)

func TestEachRuleOfStopEndsARun(t *testing.T) {
	for want, stop := range map[string]tune.Stop{
		"has reached 0.5": {Reaches: new(0.5)},
		"is up":           {After: time.Nanosecond},
		"no gain":         {Stalls: 3},
	} {
		problem, err := tune.NewProblem(tune.Spec{
			Variables: []tune.Variable{{Name: "a", High: 10}, {Name: "b", High: 10}}, Objective: "y", Stop: stop,
		})
		must(t, err)
		result, err := tune.Run(t.Context(), problem, func(_ context.Context, p tune.Point) (tune.Readings, error) {
			return tune.Readings{"y": depth(p)}, nil
		}, tune.Options{Budget: 60})
		if err != nil || !strings.Contains(result.Stopped, want) || result.Evaluations == 60 {
			t.Errorf("%s: got %+v, %v", want, result, err)
		}
	}
}
