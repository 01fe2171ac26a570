package asktell

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// Withdraw takes back the open questions with these IDs, or all if none is given, and returns how many. They
// cost no budget, and are no failures. The next ones are chosen from the results as they now stand.
func Withdraw(ctx context.Context, path string, wait time.Duration, ids ...int) (withdrawn int, err error) {
	err = appendTo(ctx, &record.Loader{Path: path}, wait, func(r *record.Record) (entries []journal.Entry, _ error) {
		if !mayWithdraw(r) {
			return nil, fmt.Errorf("each step of the run in %s counts on the one before, so none can be withdrawn: answer it with --failed REASON", path)
		}
		open := r.Open()
		for _, id := range ids {
			if !slices.ContainsFunc(open, func(move *record.Move) bool { return move.ID == id }) {
				return nil, fmt.Errorf("question %d is not open; %s", id, describeOpen(open))
			}
		}
		for _, move := range open {
			if ids == nil || slices.Contains(ids, move.ID) {
				entries = append(entries, journal.Entry{Kind: journal.Action, Action: journal.Withdraw, ID: move.ID})
			}
		}
		withdrawn = len(entries)
		return entries, nil
	})
	return withdrawn, err
}

// mayWithdraw is true of a run whose steps have no order, as one that could have two under way.
func mayWithdraw(r *record.Record) bool { return sessions.CheckParallel(r.Definition, 2, true) == nil }
