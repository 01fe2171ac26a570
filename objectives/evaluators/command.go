package evaluators

import (
	"context"
	"fmt"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// command runs one process per reading. It has no state, so readings may overlap.
type command struct {
	def *objectives.Definition
	log *logger
}

func (c *command) read(ctx context.Context, x engine.Point) objectives.Result {
	input, err := request(c.def, x)
	if err != nil {
		return failure(err)
	}
	output := &transcript{log: c.log}
	p, err := start(c.def.ProgramAt(c.def.Evaluator.Command, x), c.log, output.add)
	if err != nil {
		return failure(err)
	}
	go func() {
		_, _ = p.stdin.w.Write(input) // A program is free to ignore its input.
		p.stdin.w.Close()
	}()
	var reason string
	select {
	case <-p.exited:
		reason = p.exitFailure()
	case <-ctx.Done():
		reason = context.Cause(ctx).Error()
	}
	p.stop()
	if reason == "" && output.last == "" {
		reason = "the program printed no readings"
	}
	result := output.result(c.def, x)
	if reason == "" {
		return result
	}
	result.Failure = p.explain(reason)
	if said := ReplyError(c.def, output.last); said != "" {
		result.Failure = quote(said, reason)
	}
	return result
}

func (c *command) close() {}

// transcript keeps the last line of output, and logs each line once another has followed it.
type transcript struct {
	log              *logger
	last, lastObject string
}

func (t *transcript) add(line string) {
	if len(line) < 20 && tidy(line) == "" {
		return
	}
	if t.last != "" {
		t.log.print(t.last)
	}
	if t.last = line; strings.HasPrefix(tidy(line), "{") {
		t.lastObject = line
	}
}

// result reads the last line. If that is no reply, the measurement has failed, but the readings of
// an earlier object are kept: they may show a crossed limit.
func (t *transcript) result(def *objectives.Definition, sent engine.Point) objectives.Result {
	result, err := ParseReply(def, sent, t.last)
	if earlier, _ := ParseReply(def, sent, t.lastObject); err == nil && len(earlier.Readings) > 0 && strings.Index(tidy(t.last), "{") > 0 {
		err = fmt.Errorf("%q follows the reply, and looks like another: print the reply last", clip(t.last, 80))
	}
	if err != nil {
		t.log.print(t.last)
		result, _ = ParseReply(def, sent, t.lastObject)
		result.Failure = "the last line of output: " + err.Error()
	}
	return result
}
