package evaluators

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// patience is how long a first reply may take before the log suggests why it does not come.
const patience = 10 * time.Second

// stream keeps one process for many readings. A process that fails to answer is ended, so that its
// late reply cannot pass for the next one, and the next reading starts another.
type stream struct {
	def *objectives.Definition
	log *logger
	// turn is held during a reading, and guards the fields below.
	turn     chan struct{}
	process  *process
	replies  chan reply
	answered bool
}

// reply is a line that answers a request: its fields, or why they cannot be read.
type reply struct {
	fields map[string]any
	err    error
}

func newStream(def *objectives.Definition, log *logger) *stream {
	return &stream{def: def, log: log, turn: make(chan struct{}, 1)}
}

func (s *stream) read(ctx context.Context, x engine.Point) objectives.Result {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return failure(context.Cause(ctx))
	}
	input, err := request(s.def, x)
	if err != nil {
		return failure(err)
	}
	for {
		fresh := s.process == nil
		if fresh {
			if err := s.start(); err != nil {
				return failure(err)
			}
		}
		result, delivered := s.exchange(ctx, x, input)
		if delivered || fresh || ctx.Err() != nil {
			return result
		}
		s.log.print("starting the stream again, since " + result.Failure)
	}
}

func (s *stream) start() (err error) {
	s.replies = make(chan reply, 1)
	listener := &listener{def: s.def, log: s.log, replies: s.replies}
	s.process, err = start(s.def.Program(s.def.Evaluator.Stream, s.def.Constants), s.log, listener.hear)
	return err
}

// exchange sends a request and waits for its reply. Delivered is false if the program ended before
// it had the settings, which makes it harmless to send them to another.
func (s *stream) exchange(ctx context.Context, x engine.Point, input []byte) (result objectives.Result, delivered bool) {
	p := s.process
	if !s.answered {
		defer time.AfterFunc(patience, func() {
			s.log.print("no reply yet: a stream must print one line for each line that it reads, and flush its output")
		}).Stop()
	}
	p.lastError.Store(nil)
	if delivered = awaitReading(ctx, p, input[:1]); delivered {
		go func() {
			// A failed write shows as the program's end.
			_, _ = p.stdout.w.WriteString(anyLineEnd + turnMark + "\n")
			_, _ = p.stdin.w.Write(input[1:])
		}()
	}
	var reason string
	select {
	case r := <-s.replies:
		s.answered = true
		return s.result(r, x), true
	case <-p.exited:
	case <-ctx.Done():
		reason = context.Cause(ctx).Error()
	}
	p.stop()
	s.process = nil
	replied := len(s.replies) > 0
	if replied {
		result = s.result(<-s.replies, x)
	}
	if reason == "" && !replied {
		reason = "the program ended: " + p.cmd.ProcessState.String()
	}
	if reason != "" {
		result.Failure = p.explain(reason)
	}
	return result, delivered
}

func (s *stream) result(r reply, sent engine.Point) objectives.Result {
	if r.err != nil {
		return failure(r.err)
	}
	return interpret(s.def, sent, r.fields)
}

// awaitReading sends the first byte of a request and waits until the program has taken it. By then
// it has printed all that it had to say about the last request. The result is false if the program
// or ctx ended first.
func awaitReading(ctx context.Context, p *process, first []byte) bool {
	_, _ = p.stdin.w.Write(first)
	for pause := 20 * time.Microsecond; ; pause = min(2*pause, 10*time.Millisecond) {
		select {
		case <-p.exited:
			return false
		case <-ctx.Done():
			return false
		case <-time.After(pause):
			if unread(p.stdin.r) == 0 {
				return true
			}
		}
	}
}

// close ends the input, which is a stream's cue to finish, before it uses force.
func (s *stream) close() {
	if p := s.process; p != nil {
		p.stdin.w.Close()
		await(p.exited, 2*grace)
		p.stop()
		s.process = nil
	}
}

// turnMark is a line that Vernier writes into the program's output pipe just before it completes a
// request. Whatever is ahead of it in the pipe cannot be the answer.
const turnMark = "\x01vernier: next request"

// anyLineEnd ends a line in UTF-16 too.
const anyLineEnd = "\n\x00"

// listener picks from a stream's output the first reply after each turnMark, and logs the rest.
type listener struct {
	def     *objectives.Definition
	log     *logger
	replies chan<- reply
	waiting bool
}

func (l *listener) hear(line string) {
	if line == turnMark {
		l.waiting = true
		return
	}
	fields, err := decodeReply(l.def, line)
	switch {
	case !l.isReply(line, fields):
		l.log.print(line)
	case !l.waiting:
		l.log.print("ignored, since no reply was due: " + line)
	default:
		l.waiting = false
		select {
		case l.replies <- reply{fields, err}:
		default:
		}
	}
}

// logKeys mark a JSON object as a log record, unless it also holds a reading.
var logKeys = []string{"level", "msg", "message", "log", "event", "progress", "info", "debug"}

// isReply tells an answer, even a broken one, from chatter. Fields is nil if the line is unreadable.
func (l *listener) isReply(line string, fields map[string]any) bool {
	problem, text := &l.def.Problem, tidy(line)
	essential := l.def.Essential()
	if fields == nil {
		mentioned := func(name string) bool { return strings.Contains(text, name) }
		return decimalComma.MatchString(text) || strings.HasPrefix(text, "{") && (len(line) > maxLine || slices.ContainsFunc(essential, mentioned))
	}
	has := func(name string) bool { _, ok := fields[name]; return ok }
	// "Measuring... " may share the reply's line, but "last time: " must not pass for it.
	if chatter, _, _ := strings.Cut(text, "{"); strings.HasSuffix(text, "}") && chatter != "" {
		return strings.HasSuffix(strings.TrimSpace(chatter), "..")
	}
	// A Python dict without readings is somebody's print(inputs).
	isRecord := slices.ContainsFunc(logKeys, has) || strings.HasPrefix(text, "{'")
	return slices.ContainsFunc(essential, has) || waitReason(l.def, fields) != "" && !has("level") || has("error") && (!has("level") || fields["error"] == nil) || !isRecord ||
		slices.ContainsFunc(problem.Constraints, func(c engine.Constraint) bool { return slices.ContainsFunc(l.def.Sources(c.Name), has) })
}
