package record

import (
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

func TestARuleKeepsItsKnobsInAJournalWhoseKeysWereSorted(t *testing.T) {
	const problem = `{"objectives":{"y":"maximize"},"rules":["z < a"],"variables":{"a":[0,9],"z":[0,9]}}`
	var l Loader
	if err := l.Header(journal.Header{Budget: 1, Problem: []byte(problem), VariableOrder: []string{"z", "a"}}); err != nil {
		t.Fatal(err)
	}
	if p := l.Record.Problem; p.Space[0].Name != "z" || !p.Rules.Hold(p.Space, engine.Point{1, 2}) || p.Rules.Hold(p.Space, engine.Point{2, 1}) {
		t.Errorf("the rule has swapped %v", p.Space.Names())
	}
}
