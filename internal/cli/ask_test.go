package cli

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/vernier/vernier/sessions/asktell"
	"github.com/vernier/vernier/sessions/record"
)

// Each caller tells its own number, so that an accepted answer can be found in the journal.
func TestConcurrentCallersLoseNothing(t *testing.T) {
	const callers, budget = 6, 8
	path := filepath.Join(t.TempDir(), "run.jsonl")
	var accepted sync.Map
	var group sync.WaitGroup
	for caller := range callers {
		group.Go(func() {
			for {
				ask := exec.Command("vernier", "ask", path, "--problem", "branin", "--method", "random", "--budget", fmt.Sprint(budget))
				out, err := ask.CombinedOutput()
				var question struct{ ID int }
				if err != nil || json.Unmarshal(out[max(strings.Index(string(out), `{"id"`), 0):], &question) != nil {
					if ask.ProcessState.ExitCode() != statusFinished {
						t.Errorf("ask: %v: %s", err, out)
					}
					return
				}
				out, err = exec.Command("vernier", "tell", path, fmt.Sprint(question.ID), fmt.Sprint(caller)).CombinedOutput()
				if err == nil {
					if _, twice := accepted.LoadOrStore(question.ID, caller); twice {
						t.Errorf("question %d took two answers", question.ID)
					}
				} else if !strings.Contains(string(out), "different answer") {
					t.Errorf("tell: %v: %s", err, out)
					return
				}
			}
		})
	}
	group.Wait()
	r, err := record.Load(path)
	if err != nil || len(r.Measurements) != budget {
		t.Fatalf("want %d measurements: %v", budget, err)
	}
	for _, m := range r.Measurements {
		if caller, ok := accepted.Load(m.Index); !ok || float64(caller.(int)) != m.Objective {
			t.Errorf("measurement %d is %v, but the answer accepted was %v", m.Index, m.Objective, caller)
		}
	}
}

func TestAskGivesUpOnAHeldJournal(t *testing.T) {
	def, err := new(problemFlags).load("branin", 1)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "run.jsonl")
	holder, err := asktell.Open(t.Context(), asktell.Config{Journal: path, Definition: def})
	if err != nil {
		t.Fatal(err)
	}
	defer holder.Close()
	if out, err := exec.Command("vernier", "ask", path, "--wait", "0").CombinedOutput(); err == nil || !strings.Contains(string(out), "in use by another run") {
		t.Errorf("%v: %s", err, out)
	}
}
