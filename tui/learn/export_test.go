package learn

import (
	"os"
	"testing"

	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

func TestOnlyTheLocalTerminalSaves(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, p := range map[string]testScreen{"soo-1-step-1": newTestScreen(t, "soo", 80, 24, false), "sandbox-soo-0": newTestSandbox(t, "x^2", "soo")} {
		if _, cmd := p.Update(tuitest.Key(figure.Key)); cmd != nil {
			t.Errorf("%s: a screen over ssh was given something to do", name)
		}
		p.shows(t, "Nothing is saved over ssh")
		p.local = true
		_, save := p.Update(tuitest.Key(figure.Key))
		p.Update(save())
		p.shows(t, "Saved "+name+".svg")
		if _, err := os.Stat(name + ".png"); err != nil {
			t.Error(err)
		}
	}
}
