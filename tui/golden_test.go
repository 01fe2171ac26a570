package tui

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/exp/golden"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

const (
	pulseEnergy = "GDET:FEE1:241:PULSE_ENERGY"
	charge      = "TORO:IN20:215:BUNCH_CHARGE"
)

func lossMonitor(i int) string { return fmt.Sprintf("BLM:UND1:%d21:INTEG_LOSS", i+1) }

// linac is a safe run that is measuring, with names as long as a control system's.
func linac(limits int) *sessions.Snapshot {
	s := tuitest.Sample(6, limits, 60)
	p := s.Problem
	s.State, s.Events = sessions.Measuring, nil
	s.Ready = []engine.Constraint{{Name: charge, Low: 100, High: math.Inf(1)}}
	s.Observables = []string{charge}
	p.Objective.Name, s.Slices[0].Name = pulseEnergy, pulseEnergy
	p.Units = map[string]string{pulseEnergy: "µJ", charge: "pC"}
	for i := range p.Space {
		p.Space[i].Name = fmt.Sprintf("QUAD:LI21:%d01:BCTRL_SETPT", i+2)
	}
	for i := range p.Constraints {
		name := lossMonitor(i)
		p.Constraints[i].Name, s.Slices[i+1].Name, s.Next.Margins[i].Limit.Name, p.Units[name] = name, name, name, "mV"
	}
	for k := range s.Measurements {
		m := &s.Measurements[k]
		m.X, m.Readings = s.Present, map[string]float64{pulseEnergy: m.Objective, charge: 250}
		for i := range limits {
			m.Readings[lossMonitor(i)] = 0.1 + 0.04*float64(i) + 0.2*math.Pow(math.Sin(float64(k+3*i)/9), 2)
		}
	}
	s.Measurements[0].X = s.Start
	return s
}

// scenes are the moments of a shift at which the overview must be plain. Each changes a linac, given the time.
var scenes = map[string]func(s *sessions.Snapshot, now time.Time){
	"running":   func(*sessions.Snapshot, time.Time) {},
	"approving": func(s *sessions.Snapshot, _ time.Time) { inState(s, sessions.AwaitingApproval) },
	"waiting": func(s *sessions.Snapshot, _ time.Time) {
		s.State, s.Next, s.Void = sessions.Waiting, nil, 4
		s.Reason = charge + " read 2.5, and must be above 100: waiting for the machine since 03:12:40"
		s.Outage = &record.Outage{Readings: map[string]float64{pulseEnergy: 0.3, charge: 2.5, lossMonitor(0): 0, lossMonitor(1): 0, lossMonitor(2): 0}}
	},
	"holding": func(s *sessions.Snapshot, _ time.Time) {
		s.Next.X, s.Next.Why = s.Present, "hold still until the readings come back"
		s.Warnings = []string{"an outage or a sudden change: " + pulseEnergy + " reads 0.3 at settings where it read 410"}
		for k := 52; k < len(s.Measurements); k++ {
			m := &s.Measurements[k]
			m.Objective, m.Suspect = math.NaN(), "taken during an outage or a change"
			m.Readings = map[string]float64{pulseEnergy: 0.3, charge: 250, lossMonitor(0): 0, lossMonitor(1): 0, lossMonitor(2): 0}
		}
	},
	"crossing": func(s *sessions.Snapshot, _ time.Time) {
		last := &s.Measurements[len(s.Measurements)-1]
		last.Readings[lossMonitor(1)], last.Crossed, s.Violations = 0.62, true, 1
		s.Next = &guard.Step{X: s.Best.X, Why: "go back to a setting that kept the limits", Purpose: record.Retreat}
		s.Events = []sessions.Event{{Serial: 1, Step: 60, Kind: sessions.Warning, Text: lossMonitor(1) + " read 0.62, past its limit of 0.5"}}
	},
	"front": func(s *sessions.Snapshot, _ time.Time) {
		const spread = "BPMS:LTU1:250:ENERGY_SPREAD"
		s.Method, s.Next.Why = "safe-pareto", "widen the front"
		s.Problem.Others, s.Problem.Units[spread] = []engine.Objective{{Name: spread}}, "MeV"
		for k, m := range s.Measurements {
			least := 1 + math.Pow(m.Objective/250, 3)
			m.Readings[spread] = least + 0.6*float64(k%4)
			if k%4 == 0 && k < 40 {
				s.Best.Front = append(s.Best.Front, record.Tradeoff{Index: m.Index, X: m.X, Objectives: []engine.Belief{{Mean: m.Objective}, {Mean: least}}})
			}
		}
		best := s.Best.Front[2]
		s.Best.Index, s.Best.Objective, s.Best.Objectives = best.Index, best.Objectives[0].Mean, best.Objectives
	},
	"tracking": func(s *sessions.Snapshot, _ time.Time) {
		s.Problem.Track, s.Budget, s.Next.Why = true, sessions.MaxBudget, "a small step about the optimum, to follow it"
		for k := range s.Measurements {
			s.Measurements[k].Delivered = s.Measurements[max(k-3, 0)].Objective
		}
	},
	"hung": func(s *sessions.Snapshot, now time.Time) {
		s.SentAt, s.Took = now.Add(-95*time.Second), 1200*time.Millisecond
	},
}

// TestGoldenScreens compares the overview with testdata. After a change, run it with -update and read the difference.
func TestGoldenScreens(t *testing.T) {
	for name, change := range scenes {
		for _, size := range [][2]int{{80, 24}, {140, 45}} {
			t.Run(fmt.Sprintf("%s-%dx%d", name, size[0], size[1]), func(t *testing.T) {
				s := linac(3)
				change(s, testStart)
				var screen strings.Builder
				for line := range strings.Lines(newTestScreen(s, size[0], size[1], Options{}).text()) {
					fmt.Fprintln(&screen, strings.TrimRight(line, " \n"))
				}
				golden.RequireEqual(t, screen.String())
			})
		}
	}
}

func TestOfManyLimitsTheOverviewShowsTheTightestAndCountsTheRest(t *testing.T) {
	s := linac(9)
	s.Measurements[59].Readings[lossMonitor(0)] = 0.7
	d := newTestScreen(s, 80, 24, Options{})
	d.shows(t, lossMonitor(0)+" ! 0.700 mV", "more limits")
	if strings.Contains(d.text(), lossMonitor(2)) {
		t.Errorf("a limit with much room has a row:\n%s", d.text())
	}
}

func TestASlowMeasurementAndAPendingPauseSaySo(t *testing.T) {
	s := linac(1)
	s.SentAt, s.Took = testStart, 3*time.Second
	d := newTestScreen(s, 80, 24, Options{})
	d.shows(t, "RUNNING")
	d.wait(4 * time.Second)
	d.shows(t, "MEASURING 0:04")
	d.wait(12 * time.Second)
	d.shows(t, "NO READING 0:16", "The last took 3s")
	s.Pausing = true
	d.shows(t, "PAUSING 0:16")
}

func TestALongMoveSaysWhatItWaitsFor(t *testing.T) {
	s := linac(1)
	s.SentAt, s.Took = testStart, time.Second
	s.Awaiting = "BEAMLINE:SLIT:HORIZONTAL:GAP is held by SPMG = Pause at 0.06, on its way to 1.5"
	d := newTestScreen(s, 80, 24, Options{})
	d.wait(4 * time.Second)
	d.shows(t, "MEASURING 0:04", "Waiting: BEAMLINE:SLIT")
	d.wait(12 * time.Second)
	d.shows(t, "MEASURING 0:16", "SPMG = Pause", "1.5.")
}

func TestOneSuspectReadingIsCheckedAndCanBeVouchedFor(t *testing.T) {
	s := linac(1)
	s.Measurements[59].Objective, s.Measurements[59].Suspect = math.NaN(), "an outlier"
	d := newTestScreen(s, 80, 24, Options{})
	d.shows(t, "CHECKING", "measurement 60 is suspect", "? suspect")
	d.keys("R")
	d.shows(t, "u vouch for it", "of 6 knobs)")
}

func TestTheMachinePanelShowsATargetsReadingAndTheContext(t *testing.T) {
	s := linac(1)
	p := s.Problem
	s.Ready = nil
	p.Objective.Name, p.Context = "|size - 140|", []string{"air"}
	p.Derived = engine.Derivations{{Name: "size", Parts: []string{"sx"}}, {Name: p.Objective.Name, Parts: []string{"sx"}}}
	s.Measurements[59].Readings = map[string]float64{"size": 137, "sx": 68.5, "air": 21}
	newTestScreen(s, 80, 24, Options{}).shows(t, "size 137 in the objective", "sx 68.5 in the objective", "air 21 context")
}

func TestTheKnobsViewKeepsALongNameToOneLine(t *testing.T) {
	d := newTestScreen(linac(1), 80, 24, Options{})
	d.keys("3")
	d.shows(t, "start now next best")
}

func TestGoingToTheBestShowsWhereAndInHowManySteps(t *testing.T) {
	s := inState(linac(1), sessions.Paused)
	s.Problem.Space[0].MaxStep, s.Present[0], s.Best.X[0] = 1, 2, 5.5
	d := newTestScreen(s, 80, 24, Options{})
	d.keys("b")
	d.shows(t, "That takes 4 steps", "QUAD:LI21:201:BCTRL_SETPT 2.00 5.50 +3.50")
}
