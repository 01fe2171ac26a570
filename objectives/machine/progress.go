package machine

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

// progressPause is between two reports. Most measurements end before the first.
const progressPause = 500 * time.Millisecond

// unanswered is what a measurement waits for while it only reads.
const unanswered = "the channels are being read"

// progress keeps what a measurement is waiting for. Its zero value is ready for use.
type progress struct {
	describe atomic.Pointer[func(ctx context.Context) string]
}

// await says what holds the measurement up from now on, as a clause: "y has not updated".
func (p *progress) await(what string) { p.awaitLive(func(context.Context) string { return what }) }

// awaitLive is await for a wait whose state must be asked for. describe runs beside the measurement.
func (p *progress) awaitLive(describe func(ctx context.Context) string) { p.describe.Store(&describe) }

// report calls tell with each change, until stop is called, and then with "" if it has told anything.
func (p *progress) report(ctx context.Context, tell func(what string)) (stop func()) {
	p.await(unanswered)
	told := ""
	say := func(what string) {
		if what != told && tell != nil {
			told = what
			tell(what)
		}
	}
	end := every(ctx, progressPause, func(ctx context.Context) {
		if what := (*p.describe.Load())(ctx); ctx.Err() == nil {
			say(what)
		}
	})
	return func() {
		end()
		say("")
	}
}

// every calls do after each pause, beside its caller. Once stop has returned, no call is under way.
func every(ctx context.Context, pause time.Duration, do func(ctx context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() {
		for sleep(ctx, pause); ctx.Err() == nil; sleep(ctx, pause) {
			do(ctx)
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}
