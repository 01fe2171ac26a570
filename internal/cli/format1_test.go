package cli

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/exchange"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/sessions/replay"
	"github.com/vernier/vernier/sessions/report"
)

const format1 = "testdata/format1"

// keptJournals must open in every release. Add to them, but never change one or its checksum.
var keptJournals = map[string]struct {
	checksum string
	results  int
}{
	"amended.jsonl":   {"901dc9dd4fe05786", 5},
	"announced.jsonl": {"21609341ddba07bd", 3},
	"asked.jsonl":     {"ac7ca499d29d8198", 3},
	"batched.jsonl":   {"3843f61b1e37f8ef", 3},
	"builtin.jsonl":   {"f7bebc4cc9661e28", 6},
	"carried.jsonl":   {"75e22fbc9304620d", 6},
	"channels.jsonl":  {"ab6282e3bbadf63e", 5},
	"coupled.jsonl":   {"12553c483b86a7bb", 8},
	"doubted.jsonl":   {"08f88615f80f6a3c", 1},
	"expected.jsonl":  {"bb6ad12a6b2be785", 5},
	"listed.jsonl":    {"da8e8d01021c16ed", 2},
	"moved.jsonl":     {"20e72d33f4b9d0b6", 9},
	"operated.jsonl":  {"e557aefcee6b8b86", 21},
	"paired.jsonl":    {"5571e73231a704e5", 7},
	"parallel.jsonl":  {"89f18e0265780b50", 9},
	"ranged.jsonl":    {"be5112e1be1fcff5", 8},
	"ruled.jsonl":     {"602fe206835b629d", 4},
	"scanned.jsonl":   {"47db6e65cf46bf5e", 5},
	"shelved.jsonl":   {"4538010cc7ae5acf", 2},
	"simulated.jsonl": {"718cb29c2eef6e26", 2},
	"suspected.jsonl": {"600a5a9c66d34156", 7},
	"traded.jsonl":    {"69be4ff4401b1007", 5},
	"waited.jsonl":    {"a2de7923219b3c12", 2},
	"walked.jsonl":    {"d968b987d900fa4e", 4},
	"withdrawn.jsonl": {"c548468829ae3769", 1},
}

func keptJournal(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join(format1, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestFormat1JournalsOpenAndResume(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: format1, Setup: func(env *testscript.Env) error {
		env.Setenv("GORACE", os.Getenv("GORACE"))
		return os.CopyFS(env.WorkDir, os.DirFS(format1))
	}})
}

func TestFormat1JournalsAreUnchangedAndReplay(t *testing.T) {
	for name, kept := range keptJournals {
		if sum := fmt.Sprintf("%.8x", sha256.Sum256(keptJournal(t, name))); sum != kept.checksum {
			t.Errorf("%s has been rewritten: restore it, and make the reader take it as it was", name)
		}
		client, err := replay.Open(filepath.Join(format1, name), 0)
		if err != nil {
			t.Fatal(err)
		}
		for at := kept.results; at >= 0; at-- {
			client.Send(sessions.Seek{To: at})
			if s := awaitPosition(t, client, at); s.Replay.Length != kept.results {
				t.Errorf("%s replays %d results, want %d", name, s.Replay.Length, kept.results)
			}
		}
		client.Send(sessions.Stop{})
	}
}

func awaitPosition(t *testing.T, client sessions.Client, at int) *sessions.Snapshot {
	for {
		select {
		case s := <-client.Snapshots():
			if s.Evaluations == at && !s.Replay.Rebuilding {
				return s
			}
		case <-time.After(time.Minute):
			t.Fatalf("the replay never reached measurement %d", at)
		}
	}
}

// FuzzJournal holds that whatever opens can also be summed up, exported and reported.
func FuzzJournal(f *testing.F) {
	for name := range keptJournals {
		f.Add(keptJournal(f, name))
	}
	path := filepath.Join(f.TempDir(), "run.jsonl")
	f.Fuzz(func(t *testing.T, data []byte) {
		check := func(err error) {
			if err != nil {
				t.Fatal(err)
			}
		}
		check(os.WriteFile(path, data, 0o600))
		r, err := record.Load(path)
		if err != nil {
			if !strings.Contains(err.Error(), path) {
				t.Fatalf("the error does not name the file: %v", err)
			}
			return
		}
		review, err := record.LoadReview(path)
		check(err)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		defer review.Close()
		page, def, rows := report.New(ctx, review, ""), r.Definition, review.All
		check(page.WriteHTML(io.Discard))
		check(exchange.WriteCSV(io.Discard, def, rows))
		_, err = exchange.WriteXopt(io.Discard, def, rows, r.Task.Budget, exchange.Xopt2)
		check(err)
		check(exchange.WriteJSON(io.Discard, def, page.Summary, rows))
	})
}
