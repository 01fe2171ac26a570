package tui

import (
	"sync/atomic"
	"testing"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"

	"github.com/vernier/vernier/internal/objectives/builtin"
	"github.com/vernier/vernier/internal/sessions"
)

type byteCounter struct{ atomic.Int64 }

func (c *byteCounter) Write(p []byte) (int, error) {
	c.Add(int64(len(p)))
	return len(p), nil
}

// BenchmarkTraffic counts what the overview of a beamline run sends to a 120x40 terminal, at a pace
// at which every step is drawn. Run it with -benchtime 1x.
func BenchmarkTraffic(b *testing.B) {
	const steps = 100
	var sent byteCounter
	for b.Loop() {
		def, err := builtin.New("beamline", 1)
		if err != nil {
			b.Fatal(err)
		}
		run, err := sessions.Start(sessions.Config{Definition: def, Budget: steps, Seed: 1, Pace: 0.2})
		if err != nil {
			b.Fatal(err)
		}
		program := tea.NewProgram(newModel(b.Context(), run.Attach(), Options{}),
			tea.WithInput(nil), tea.WithOutput(&sent), tea.WithWindowSize(120, 40), tea.WithColorProfile(colorprofile.TrueColor),
			tea.WithEnvironment([]string{"TERM=xterm-256color", "COLORFGBG=15;0"}))
		if _, err := program.Run(); err != nil {
			b.Fatal(err)
		}
		if _, err := run.Wait(); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(sent.Load())/float64(steps*b.N), "bytes/step")
}
