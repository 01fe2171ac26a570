package bench

import (
	"context"
	"os"
	"path/filepath"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/earlier"
	"github.com/vernier/vernier/sessions/record"
)

// startFromEarlier makes the default's run of a problem's earlier day, and gives the problem its journal as --from does.
func startFromEarlier(ctx context.Context, def *objectives.Definition, seed uint64) error {
	first, err := builtin.New(def.Truth.Earlier, seed)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "vernier-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, def.Truth.Earlier+".jsonl")
	run, err := sessions.Start(sessions.Config{Definition: first, Seed: seed, Journal: path})
	if err != nil {
		return err
	}
	client := run.Follow()
	defer context.AfterFunc(ctx, func() { client.Send(sessions.Stop{Interrupt: true}) })()
	for range client.Snapshots() {
	}
	run.Wait() // a first day that ended early has left its journal all the same
	r, err := record.Load(path)
	if err != nil {
		return err
	}
	return earlier.Take(ctx, def, r)
}
