package evaluators

import (
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// stopwatch runs a command once per reading, and says what that cost. What the command prints is only counted.
type stopwatch struct {
	def  *objectives.Definition
	argv []string
}

// timed is a program on the clock.
type timed struct {
	*process
	began time.Time
	// wait returns once the program has ended; nil if its outcome is lost.
	wait func() *os.ProcessState
}

func (s stopwatch) read(ctx context.Context, x engine.Point) objectives.Result {
	if ctx.Err() != nil {
		return failure(context.Cause(ctx))
	}
	var printed int
	p, err := startTimed(s.def.ProgramAt(s.argv, x), func(output io.Reader) { printed = countBytes(output) })
	if err != nil {
		return failure(err)
	}
	measured := make(chan struct{})
	var readings map[string]float64
	var state *os.ProcessState
	go func() {
		defer close(measured)
		if state = p.wait(); state != nil {
			readings = map[string]float64{
				objectives.Seconds: time.Since(p.began).Seconds(), objectives.CPUSeconds: (state.UserTime() + state.SystemTime()).Seconds(),
				objectives.MaxRSS: maxRSS(p.family, state),
			}
		}
	}()
	var cause error
	select {
	case <-measured:
	case <-ctx.Done():
		cause = context.Cause(ctx)
		p.family.terminate()
		await(measured, grace)
	}
	p.stop()
	if !await(measured, grace) || state == nil {
		return failure(errors.New("the system did not say how the command ended"))
	}
	readings[objectives.OutputBytes] = float64(printed)
	result := objectives.Result{Readings: readings}
	switch {
	case cause == errFarSlower:
		readings[objectives.CutShort] = 1
	case cause != nil:
		result.Failure = p.explain(cause.Error())
	case !state.Success():
		result.Failure = p.explain(state.String())
	}
	if result.Failure != "" { // What a broken run has cost says nothing of a whole one, unless it is too much already.
		result.Readings = objectives.Crossings(s.def.Problem.Limits(), readings)
	}
	return result
}

func (stopwatch) close() {}

// startDirectly starts the clock as the program's start returns, which is when it has been loaded.
func startDirectly(program objectives.Program, output func(io.Reader)) (*timed, error) {
	p, err := startReading(program, &logger{}, output)
	if err != nil {
		return nil, err
	}
	p.stdin.w.Close()
	return &timed{p, time.Now(), func() *os.ProcessState {
		<-p.exited
		return p.cmd.ProcessState
	}}, nil
}

// countBytes reads in pieces as large as a pipe holds, so as not to hold up the writer.
func countBytes(r io.Reader) (count int) {
	buffer := make([]byte, 64<<10)
	for {
		n, err := r.Read(buffer)
		if count += n; err != nil {
			return count
		}
	}
}
