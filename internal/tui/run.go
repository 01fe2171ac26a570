// Package tui shows a run in a terminal and turns the operator's keys into commands.
package tui

import (
	"context"

	"github.com/vernier/vernier/internal/sessions"
)

// Options are the choices that a terminal cannot report.
type Options struct{ ASCII bool }

// Run waits until the run has stopped or ctx ends.
func Run(ctx context.Context, client sessions.Client, _ Options) error {
	defer context.AfterFunc(ctx, client.Close)()
	for range client.Snapshots() {
	}
	return nil
}
