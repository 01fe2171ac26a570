package tui

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/charmbracelet/colorprofile"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

func TestTabsStandApartAndTheOneInFrontShowsAtAnyWidth(t *testing.T) {
	s := linac(1)
	s.Offers |= modelLooks
	together := regexp.MustCompile(`[a-z] ?\d [A-Z]`)
	for w := 50; w <= 140; w += 5 {
		d := newTestScreen(s, w, 24, Options{})
		offered, _ := d.tabs.Offered(s)
		for _, v := range offered {
			header, _, _ := strings.Cut(d.text(), "\n")
			if !strings.Contains(header, v.Name()) || together.MatchString(header) {
				t.Errorf("with %s in front at %d columns: %q", v.Name(), w, header)
			}
			d.keys("tab")
		}
	}
}

func TestAChoiceIsListedAndNoSlider(t *testing.T) {
	s := tuitest.Sample(2, 0, 5)
	s.Problem.Space[1] = engine.Variable{Name: "mode", High: 2, Labels: []any{"pulsed", "steady", "burst"}}
	s.Start[1], s.Present[1], s.Next.X[1], s.Best.X[1] = 0, 1, 1, 2
	d := newTestScreen(s, 140, 45, Options{})
	d.keys("3")
	d.shows(t, "mode pulsed [steady] burst")
}

func TestReadingsHaveTheDigitsThatTheirNoiseSupports(t *testing.T) {
	s := linac(2)
	s.Problem.Noise = map[string]float64{pulseEnergy: 40, lossMonitor(0): 0.05, lossMonitor(1): 0.05, charge: 0.0001}
	s.Measurements[59].Readings = map[string]float64{pulseEnergy: 516.4321, lossMonitor(0): 0.23456, lossMonitor(1): 0.50234, charge: 250.123456}
	d := newTestScreen(s, 140, 45, Options{})
	d.shows(t, "516 µJ", "0.23 mV", "! 0.502 mV", "250.12346 pC")
}

func TestImportedRowsAreNamedAsTheSourceOfTheBest(t *testing.T) {
	s := linac(1)
	s.Measurements = []record.Measurement{{Index: 1, Imported: true, Objective: 512, RegretBound: math.NaN()}}
	s.Counts = record.Counts{Imported: 1}
	d := newTestScreen(s, 80, 24, Options{})
	d.shows(t, "only imported rows so far", "imported row.")
	if strings.Contains(strings.ToLower(d.text()), "no measurement") {
		t.Errorf("a best value has no measurement:\n%s", d.text())
	}
}

func TestBeforeTheFirstMeasurementTheOverviewHasTheKnobsAndNoEmptyChart(t *testing.T) {
	s := linac(1)
	s.Measurements, s.Best, s.Line, s.Slices = nil, nil, nil, nil
	d := newTestScreen(s, 80, 24, Options{})
	d.shows(t, s.Problem.Space[5].Name)
	if strings.Contains(d.text(), "appears here") {
		t.Errorf("a panel is empty:\n%s", d.text())
	}
}

func TestABandsEdgeCoversPartsOfCells(t *testing.T) {
	d := newTestScreen(tuitest.Sample(3, 0, 30), 100, 30, Options{})
	d.display.SetColours(colorprofile.ANSI256, canvas.Dark)
	d.keys("2")
	d.shows(t, "▂", "▄", "▆")
}

func TestTheHelpKeepsEachWordApartFromItsMeaning(t *testing.T) {
	d := newTestScreen(linac(1), 160, 70, Options{})
	d.keys("?")
	for _, entry := range glossary {
		d.shows(t, entry[0]+" "+entry[1][:10])
	}
}
