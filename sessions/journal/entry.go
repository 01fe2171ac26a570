// Package journal is the file of a run: append-only JSON Lines, a header and then entries.
// docs/journal.md describes the format, which every later release must go on reading.
package journal

import (
	"encoding/json"
	"math"
	"time"

	"github.com/vernier/vernier/objectives"
)

// Format is the version of the files written here, and the newest that can be read.
const Format = 1

// Header is the first line: all that is needed to understand the rest.
type Header struct {
	Format int       `json:"format"`
	Time   time.Time `json:"time,omitzero"`
	// Problem is a problem file in JSON, and Dir the folder in which its programs start.
	Problem json.RawMessage `json:"problem"`
	Dir     string          `json:"dir,omitempty"`
	// VariableOrder lists the variables' names, since not every tool keeps the order of JSON keys.
	VariableOrder []string `json:"variable_order,omitempty"`
	// ObjectiveOrder does the same for several objectives.
	ObjectiveOrder []string `json:"objective_order,omitempty"`
	// Domains holds the hard limits of the knobs whose ranges were relative.
	Domains map[string][2]float64 `json:"domains,omitempty"`
	Builtin string                `json:"builtin,omitempty"`
	// Method is what was asked for, perhaps auto; Chosen is the method that ran.
	Method   string            `json:"method"`
	Chosen   string            `json:"chosen"`
	Settings map[string]string `json:"settings"`
	Seed     uint64            `json:"seed"`
	Budget   int               `json:"budget"`
	Approval bool              `json:"approval,omitempty"`
	// Parallel is how many measurements may be under way at once; 0 means 1.
	Parallel int `json:"parallel,omitempty"`
	// Confirm is the number of fresh pairs with which the run is to end.
	Confirm int `json:"confirm,omitempty"`
	// Imported counts the Import entries that follow, so that a journal cut short among them shows.
	Imported int `json:"imported,omitempty"`
	// Coupling is the engine.Coupling that the run began with, by the names of two knobs.
	Coupling map[string]map[string]float64 `json:"coupling,omitempty"`
	// Earlier holds the runs that this one began from, oldest first.
	Earlier []objectives.EarlierRun `json:"earlier,omitempty"`
}

// Kind says what an entry records, and so which of its fields are set.
type Kind string

const (
	// Line comes before the first move along it: Line, Origin, Direction, Oracle.
	Line Kind = "line"
	// Move is a setting about to be sent: ID, X, Asked, Why, Purpose, Walk, Line, RegretBound.
	Move Kind = "move"
	// Result answers the move with the same ID: Readings, Lists, Reached, Failure.
	Result Kind = "result"
	// Void closes the move with the same ID, whose measurement found the machine not ready: Why, Readings, Reached.
	Void Kind = "void"
	// Repeat is one typed repeat of the open move ID, with more to come: Readings.
	Repeat Kind = "repeat"
	// Import is a measurement taken outside the run: X, Readings, Failure, Source. With Who, it was
	// added while the run was under way.
	Import Kind = "import"
	// Position is where the machine was read to stand, if that is not where it was last sent: X, Why.
	// With an ID it closes that move, which then has no result.
	Position Kind = "position"
	// Best is the recommendation: X, Objective, SD, and the method's Warnings. Without X there is none.
	// With several objectives it has a Tradeoff and the Front.
	Best Kind = "best"
	// Reject is a proposal that was not measured: X, Asked, Why.
	Reject Kind = "reject"
	// Method replaces the method and all of its settings: Method, Chosen, Settings.
	Method Kind = "method"
	// Approval turns approval of each step on or off: On.
	Approval Kind = "approval"
	// Budget sets the total number of measurements: Budget.
	Budget Kind = "budget"
	// Parallel sets how many measurements may be under way at once: Parallel.
	Parallel Kind = "parallel"
	// Exclude keeps a Measurement from the model: Why. Correct lays Readings over its own. Undo
	// takes back its exclusion, or else its corrections.
	Exclude Kind = "exclude"
	Correct Kind = "correct"
	Undo    Kind = "undo"
	// ExcludeRange excludes each measurement from Measurement to Through: Why. IncludeRange takes them back in.
	ExcludeRange Kind = "exclude-range"
	IncludeRange Kind = "include-range"
	// Replace puts a whole new answer in place of a Measurement's: Readings, Failure, Reached. Undo takes it back.
	Replace Kind = "replace"
	// Suspect says Why the method leaves a Measurement out. Without a Why it is believed again. Undo has
	// the method believe it in any case.
	Suspect Kind = "suspect"
	// Context announces the context of the moves to come, until they are all answered: Readings.
	Context Kind = "context"
	// Finish ends the search by a rule of the problem's stop section, until the Budget changes: Why.
	Finish Kind = "finish"
	// SetAside excludes every imported measurement: Why.
	SetAside Kind = "set-aside"
	// Restart has a safe search begin again at X, from where it knows no safe way to its best point: X, Why.
	Restart Kind = "restart"
	// Note is the operator's remark: Note, and the Measurement that it is about, if any.
	Note Kind = "note"
	// Freeze holds the knob Name at Value until a Release. Range keeps it between Low and High.
	Freeze  Kind = "freeze"
	Release Kind = "release"
	Range   Kind = "range"
	// Select holds the knobs in X at those settings, and lets all others move.
	Select Kind = "select"
	// Limit moves the limits on the reading Name to Low and High.
	Limit Kind = "limit"
	// Amend puts another problem in force: Amendment, Method, Chosen, Settings, and any new Budget or Parallel. X is
	// where the knobs were read to stand, as in a Position.
	Amend Kind = "amend"
	// Aim makes the next line run along the knob Name.
	Aim Kind = "aim"
	// Pick makes the setting of a Measurement the best point. Without one, the run chooses again.
	Pick Kind = "pick"
	// Confirm is the operator's second consent to the next move, X, which is not known to be safe.
	Confirm Kind = "confirm"
	// Scan begins a sweep of the knob Name from Low to High at so many Points. With On it ends at its best setting.
	// ScanBack ends the sweep early, and ScanToBest has it go to its best setting.
	Scan       Kind = "scan"
	ScanBack   Kind = "scan-back"
	ScanToBest Kind = "scan-to-best"
	// Restore sets out for the earlier settings X, which are called Name.
	Restore Kind = "restore"
	// Outcome ends a scan or a restore: Why.
	Outcome Kind = "outcome"
	// Pairs begins to compare the best point X with the start: Pairs, and Last if the search ends with them. Without
	// X it sets the number with which the run is to end.
	Pairs Kind = "pairs"
	// Action is for the logbook: Action, Why.
	Action Kind = "action"
)

// Who can make a decision.
const (
	Operator = "operator"
	Guard    = "guard"
)

// The actions after which a run counts its failures from zero.
const (
	Halt   = "halt"
	Resume = "resume"
)

// Withdraw is the action that closes the question ID without a result.
const Withdraw = "withdraw"

// Entry is any line after the first. Settings are held by name, in the user's units.
type Entry struct {
	Kind Kind      `json:"kind"`
	Time time.Time `json:"time,omitzero"`
	// Who made the decision. It is empty for the run's own progress.
	Who    string `json:"who,omitempty"`
	Action string `json:"action,omitempty"`
	// Key is the fingerprint of the ssh key whose command caused the entry, and KeyName its comment.
	Key     string `json:"key,omitempty"`
	KeyName string `json:"key_name,omitempty"`

	ID int            `json:"id,omitempty"`
	X  map[string]any `json:"x,omitempty"`
	// Asked is the method's proposal in the unit cube, if X differs from it.
	Asked   map[string]float64 `json:"asked,omitempty"`
	Why     string             `json:"why,omitempty"`
	Purpose string             `json:"purpose,omitempty"`
	// Walk marks a step on the way to a point farther than max_step allows.
	Walk        bool     `json:"walk,omitempty"`
	Line        int      `json:"line,omitempty"`
	RegretBound *float64 `json:"regret_bound,omitempty"`
	// Question marks a move that was handed to a caller to measure, as by ask.
	Question bool `json:"question,omitempty"`
	// Onward is the rest of a walk, for a run that may go on in another process.
	Onward *Onward `json:"onward,omitempty"`
	// Expected and ExpectedSD are the model's belief about the objective before a move is measured.
	Expected   *float64 `json:"expected,omitempty"`
	ExpectedSD *float64 `json:"expected_sd,omitempty"`
	// ExpectedLimits holds the same, by name, for the readings that a safe run expects nearest their limits.
	ExpectedLimits map[string]Belief `json:"expected_limits,omitempty"`

	Readings map[string]float64         `json:"readings,omitempty"`
	Lists    map[string]objectives.List `json:"lists,omitempty"`
	Reached  map[string]any             `json:"reached,omitempty"`
	Failure  string                     `json:"failure,omitempty"`
	// Source is the file and line from which a measurement was imported.
	Source string `json:"source,omitempty"`

	// Origin and Direction are in the unit cube.
	Origin    map[string]float64 `json:"origin,omitempty"`
	Direction map[string]float64 `json:"direction,omitempty"`
	Oracle    string             `json:"oracle,omitempty"`

	Objective *float64   `json:"objective,omitempty"`
	SD        *float64   `json:"sd,omitempty"`
	Warnings  []string   `json:"warnings,omitempty"`
	Tradeoff  *Tradeoff  `json:"tradeoff,omitempty"`
	Front     []Tradeoff `json:"front,omitempty"`

	Method   string            `json:"method,omitempty"`
	Chosen   string            `json:"chosen,omitempty"`
	Settings map[string]string `json:"settings,omitempty"`
	On       *bool             `json:"on,omitempty"`
	Budget   int               `json:"budget,omitempty"`

	// Measurement counts results from 1, imported ones included.
	Measurement int      `json:"measurement,omitempty"`
	Through     int      `json:"through,omitempty"`
	Note        string   `json:"note,omitempty"`
	Name        string   `json:"name,omitempty"`
	Value       any      `json:"value,omitempty"`
	Low         *float64 `json:"low,omitempty"`
	High        *float64 `json:"high,omitempty"`
	Points      int      `json:"points,omitempty"`
	// Confirmed marks a change that makes the run less cautious, which the operator confirmed.
	Confirmed bool `json:"confirmed,omitempty"`
	Parallel  int  `json:"parallel,omitempty"`
	Pairs     int  `json:"pairs,omitempty"`
	Last      bool `json:"last,omitempty"`

	Amendment *Amendment `json:"amendment,omitempty"`
}

// Tradeoff is the setting of a measurement, with the belief about each objective there, in their order.
// That is left out if it is just the measurement's own readings.
type Tradeoff struct {
	Measurement int        `json:"measurement"`
	Means       []*float64 `json:"means,omitempty"`
	SDs         []*float64 `json:"sds,omitempty"`
}

// Optional is a number for an entry: nil unless it is finite.
func Optional(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// Number is the inverse of Optional: NaN for nil.
func Number(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

// Belief is the mean and the deviation that a model gives a reading.
type Belief struct {
	Mean float64 `json:"mean"`
	SD   float64 `json:"sd"`
}
