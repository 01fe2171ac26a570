package evaluators

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// channels makes the calls that set and read a machine. It has no state.
type channels struct {
	def *objectives.Definition
	log *logger
}

// call runs set or get once, and returns the last line that it printed.
func (c channels) call(ctx context.Context, argv []string, name string, value any) (last string, err error) {
	if ctx.Err() != nil {
		return "", errStopped
	}
	values := map[string]any{}
	maps.Copy(values, c.def.Constants)
	values["name"], values["value"] = name, value
	limited := ctx
	if limit := c.def.Evaluator.Timeout; limit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	p, err := start(argv, values, c.def.Dir, c.log, func(line string) { last = tidy(line) })
	if err != nil {
		return "", err
	}
	p.stdin.w.Close()
	var reason string
	select {
	case <-p.exited:
		reason = p.exitFailure()
	case <-limited.Done():
		if reason = fmt.Sprintf("timed out after %s", c.def.Evaluator.Timeout); ctx.Err() != nil {
			reason = "it was stopped"
		}
	}
	p.stop()
	switch {
	case reason == "":
		return last, nil
	case p.lastError.Load() == nil && last != "":
		return "", errors.New(quote(clip(last, maxReason), reason))
	}
	return "", errors.New(p.explain(reason))
}

// get reads a channel as text.
func (c channels) get(ctx context.Context, name string) (string, error) {
	line, err := c.call(ctx, c.def.Evaluator.Channels.Get, name, nil)
	switch {
	case err != nil:
		return "", fmt.Errorf("cannot read %s: %w", name, err)
	case line == "":
		return "", fmt.Errorf("cannot read %s: get printed nothing, so check the name", name)
	}
	return channelValue(name, line), nil
}

var (
	redisDecoration = regexp.MustCompile(`^(\d+\) |\((integer|double)\) )`)
	afterName       = regexp.MustCompile(`^(\s*[=:]\s*|\s+)`)
)

// channelValue strips what caget, sysctl and redis-cli may print around a value.
func channelValue(name, line string) string {
	line = redisDecoration.ReplaceAllString(line, "")
	if rest, named := strings.CutPrefix(line, name); named && afterName.MatchString(rest) {
		line = afterName.ReplaceAllString(rest, "")
	}
	if n := len(line); n >= 2 && line[0] == '"' && line[n-1] == '"' {
		return line[1 : n-1]
	}
	return line
}

func (c channels) number(ctx context.Context, name string) (float64, error) {
	text, err := c.get(ctx, name)
	x, ok := finite(text)
	if err == nil && !ok {
		err = fmt.Errorf("cannot read %s: get printed %q, not one finite number", name, clip(text, maxReason))
	}
	return x, err
}

// setting reads a knob's own channel or its read-back.
func (c channels) setting(ctx context.Context, v *engine.Variable, channel string) (float64, error) {
	if v.Labels == nil {
		return c.number(ctx, channel)
	}
	text, err := c.get(ctx, channel)
	if err != nil {
		return 0, err
	}
	return parseSetting(v, clip(text, maxReason))
}

// agrees reports whether a knob that reads as x is at the setting, within its tolerance.
func (c channels) agrees(v *engine.Variable, setting, x float64) bool {
	return math.Abs(x-setting) <= c.def.Tolerance(v, setting)+1e-14*math.Abs(setting)
}

// readOutputs takes one reading of each output. Only a missing objective fails it.
func (c channels) readOutputs(ctx context.Context) objectives.Result {
	result := objectives.Result{Readings: map[string]float64{}}
	for i, name := range c.def.ReadingNames() {
		switch x, err := c.number(ctx, name); {
		case err == nil:
			result.Readings[name] = x
		case i == 0 || ctx.Err() != nil:
			result.Failure = err.Error()
		default:
			c.log.print(err.Error())
		}
	}
	return result
}
