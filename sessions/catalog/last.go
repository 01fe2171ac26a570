package catalog

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/vernier/vernier/sessions/journal"
)

// Last returns the run that started last, of the problem with that name unless it is empty. Only its
// Journal, Problem and Started are set.
func Last(problem string) (last Run, err error) {
	paths, err := journals()
	for _, path := range slices.Backward(paths) { // a problem's names sort by time
		// A header may be long, so none is read that need not be. No run began after its file was last written.
		if info, err := os.Stat(path); err != nil || info.ModTime().Before(last.Started) || problem != "" && namedForAnother(path, problem) {
			continue
		}
		if run := peek(path); run.Started.After(last.Started) && (problem == "" || run.Problem == problem) {
			last = run
		}
	}
	switch {
	case err != nil || last.Journal != "":
		return last, err
	case problem != "":
		return last, fmt.Errorf("the state folder has no run of %s: name a journal, or see `vernier runs`", problem)
	}
	return last, errors.New("the state folder has no run yet: name a journal")
}

// peek reads only a journal's first line. Started is zero if that is no header.
func peek(path string) Run {
	var first firstLine
	_, _ = journal.Read(path, &first)
	return Run{Journal: path, Problem: first.problem.Name, Started: first.started}
}

// firstLine is a journal.Reader that stops after the header.
type firstLine struct {
	problem struct{ Name string }
	started time.Time
}

var errEnough = errors.New("only the header is wanted")

func (f *firstLine) Header(h journal.Header) error {
	if json.Unmarshal(h.Problem, &f.problem) == nil {
		f.started = h.Time
	}
	return errEnough
}

func (*firstLine) Entry(journal.Entry) error { return errEnough }
