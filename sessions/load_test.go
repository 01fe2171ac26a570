package sessions

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/vernier/vernier/sessions/record"
)

// Each pass over the measurements copies them, so the bytes allocated count the passes.
func TestLoadingTakesAllAmendmentsInOnePass(t *testing.T) {
	const rows, amended = 1000, 200
	g := newRig(t, plainProblem+limit+"safe: false", 1).importing("x,y,loss\n" + strings.Repeat("1,1,1\n", rows))
	g.start().end("")
	load := func() (*record.Record, uint64) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		r, err := record.Load(g.Journal)
		if err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		return r, after.TotalAlloc - before.TotalAlloc
	}
	_, plain := load()
	text, _ := os.ReadFile(g.Journal)
	for i := range amended {
		text = fmt.Appendf(text, `{"kind":"exclude","measurement":%d}`+"\n"+`{"kind":"limit","name":"loss","high":1.5}`+"\n", i+1)
	}
	if err := os.WriteFile(g.Journal, text, 0o600); err != nil {
		t.Fatal(err)
	}
	r, cost := load()
	if cost > 4*plain {
		t.Errorf("loading took %d bytes, and %d without the amendments", cost, plain)
	}
	if !r.Feedback[amended-1].Excluded || r.Feedback[amended].Excluded || r.Trials[0].Within {
		t.Error("the amendments are not in force")
	}
}
