package cli

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/signal"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"

	"github.com/vernier/vernier/internal/bench"
)

// withProgress does the work of so many runs, with a progress bar on a terminal. A signal ends its context.
func withProgress(runs int, ascii bool, work func(context.Context, *bench.Progress)) {
	signals := catchSignals()
	defer signal.Stop(signals)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var progress bench.Progress
	done, began := make(chan struct{}), time.Now()
	go func() {
		defer close(done)
		work(ctx, &progress)
	}()
	var ticks <-chan time.Time
	if term.IsTerminal(os.Stderr.Fd()) && os.Getenv("TERM") != "dumb" {
		ticks = time.Tick(200 * time.Millisecond)
		defer fmt.Fprint(os.Stderr, "\r"+ansi.EraseEntireLine)
	}
	for {
		select {
		case <-done:
			return
		case <-signals:
			cancel()
		case <-ticks:
			fmt.Fprint(os.Stderr, "\r"+progressBar(&progress, runs, time.Since(began), ascii)+ansi.EraseLineRight)
		}
	}
}

func progressBar(progress *bench.Progress, runs int, spent time.Duration, ascii bool) string {
	// Runs differ in cost, so an early estimate of the time left would mislead.
	const leastShare, leastSpent = 0.02, 30 * time.Second
	full, empty := "█", "░"
	if ascii {
		full, empty = "#", "."
	}
	share, width := progress.Done()/float64(runs), columnsOf(os.Stderr)-1
	text := fmt.Sprintf(" %3.0f%%  %d of %d runs  %v", math.Floor(100*share), progress.Finished(), runs, spent.Round(time.Second))
	if share >= leastShare && spent >= leastSpent {
		text += fmt.Sprintf("  %.0f min left", math.Ceil(spent.Minutes()*(1-share)/share))
	}
	cells := min(30, width/3)
	filled := int(share * float64(cells))
	return ansi.Truncate(strings.Repeat(full, filled)+strings.Repeat(empty, cells-filled)+text, width, "")
}
