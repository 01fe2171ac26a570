//go:build unix

package sessions

import (
	"context"
	"os"
	"testing"

	"github.com/vernier/vernier/objectives"
)

// Only journal.Writer.Sync notices that its file is deleted, so these runs end where they first wait for the disk.

func TestAMoveIsOnTheDiskBeforeItIsSent(t *testing.T) {
	g := newRig(t, plainProblem, 9, 3, 4)
	g.onAsk = func(context.Context) error { return os.RemoveAll(g.Journal) }
	g.start().end("deleted")
	g.wantSent(2)
}

func TestAResultIsOnTheDiskBeforeItIsUsed(t *testing.T) {
	g := newRig(t, plainProblem, 9, 3, 4)
	g.from(2, func(int, *objectives.Result) { os.Remove(g.Journal) }).start().end("deleted")
	g.logged("this result could not be recorded")
	g.wantSent(2, 3)
}
