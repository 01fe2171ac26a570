// Package objectives says what is measured and how: problem files, evaluators and built-in problems.
//
// This package and those below it serve Vernier alone, and change without notice. Other programs use
// package tune.
package objectives

import (
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
)

// Definition is everything that a problem file, or a built-in problem, says.
type Definition struct {
	Problem    engine.Problem
	Multiknobs []Multiknob
	// ties counts the last of the problem's rules, which TieMultiknobs has added.
	ties int
	// Constants are sent with every setting: strings, booleans, int64s, float64s or JSON.
	Constants map[string]any
	// Linked names the copies that are sent too, each with the variable or constant that it follows.
	Linked map[string]string
	// Observables are readings that are recorded and shown but not tuned.
	Observables []string
	// Reductions are the derived readings that need lists or repeats. The Problem has the others.
	Reductions []Reduction
	// Ready holds the conditions without which a measurement is void. Their readings are among the others.
	Ready     []engine.Constraint
	Evaluator EvaluatorSpec
	// Knobs holds, by name, the variables that say more about their channels.
	Knobs map[string]Knob
	// Domains holds the hard limits of each knob whose relative range has been resolved. They are no part of a file.
	Domains map[string][2]float64
	// Method is empty for the default.
	Method   string
	Settings engine.Settings
	// Budget is 0 if the file gives none.
	Budget int
	Stop   Stop
	// Confirm is the number of fresh pairs with which a run ends; nil if the file does not say.
	Confirm *int
	// Dir is the absolute folder in which programs start.
	Dir string
	// Notices are worth telling the user, but are not errors. Remarks are the same, and no cause for concern.
	Notices, Remarks []string
	// Truth is set for a built-in problem.
	Truth *Truth
	// Imported holds earlier measurements, which a new run copies into its journal.
	Imported []Row
	// Earlier holds the runs to start from, and Coupling what one of them learnt of the knobs. A new run copies both too.
	Earlier  []EarlierRun
	Coupling engine.Coupling
}

// ReadingNames lists the readings that the problem names, each once: the objectives, the limited ones,
// then the observables.
func (d *Definition) ReadingNames() []string {
	names := d.Problem.ObjectiveNames()
	for _, c := range d.Problem.Constraints {
		if !slices.Contains(names, c.Name) {
			names = append(names, c.Name)
		}
	}
	return append(names, d.Observables...)
}

// NoStart begins the notice that a safe run has no start, which an imported row may yet supply.
const NoStart = "a safe run needs a start for every knob"

// Row is a measurement that was taken before the run.
type Row struct {
	// X may lie outside the ranges or off the grid.
	X engine.Point
	// Readings holds the finite readings that came.
	Readings map[string]float64
	// Failure is empty if the measurement worked.
	Failure string
	// Source says where the row stood: "scan.csv:12".
	Source string
}

// EvaluatorSpec is the evaluator section. At most one kind is set; with none, and no Truth, the
// problem can be checked but not run.
type EvaluatorSpec struct {
	Command []string
	Stream  []string
	Manual  bool
	// Plate is how many settings a person measures at once; 0 means 1.
	Plate    int
	Channels *Channels
	// Time is a command whose cost is the measurement. Prepare runs before each timing, and Warmup, unless nil,
	// counts the untimed runs at each new setting.
	Time, Prepare []string
	Warmup        *int
	// Env is added to the environment of the programs. Its values may hold placeholders.
	Env map[string]string
	// Slurm, unless nil, makes each reading of Command a job. It holds sbatch's long options by name.
	Slurm map[string]string
	// Timeout bounds one reading; 0 is no bound.
	Timeout time.Duration
	// Repeats is the number of readings averaged per measurement; 0 means 1, or leaves it to a timer.
	Repeats int
	// Retry and GiveUp are 0 unless the file gives them: see RetryAfter and GiveUpAfter.
	Retry, GiveUp time.Duration
}

// Abilities is what a run needs to know of its evaluator, whatever the kind.
type Abilities struct {
	// ReadsSettings is true of a machine that can be asked where its knobs stand. It stands at one
	// setting at a time, and stays as it is left.
	ReadsSettings bool
	// NeedsPerson is true if someone sets the knobs and types the readings.
	NeedsPerson bool
}

// Abilities says what the evaluator can do.
func (s *EvaluatorSpec) Abilities() Abilities {
	return Abilities{ReadsSettings: s.Channels != nil, NeedsPerson: s.Manual}
}

// Missing reports whether the section names no way to measure.
func (s *EvaluatorSpec) Missing() bool {
	return s.Command == nil && s.Stream == nil && s.Time == nil && s.Channels == nil && !s.Manual
}

// PythonFunction is the stream by which the Python client measures. It exists only while the client runs.
const PythonFunction = "vernier-python-function"

// CallsPython reports whether only the Python call that began the run can go on with it.
func (s *EvaluatorSpec) CallsPython() bool { return len(s.Stream) > 0 && s.Stream[0] == PythonFunction }
