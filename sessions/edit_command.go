package sessions

import "github.com/vernier/vernier/engine"

// edit is a command that changes the record or proposes a point. Its outcome is the snapshot's Verdict.
// Where one has a Confirmed field, the loop refuses a change that makes the run less cautious without it.
type edit interface {
	Command
	carryOut(*Run) error
}

type (
	// Exclude keeps a measurement, by its Index, from the model and the counts.
	Exclude struct {
		Index     int
		Why       string
		Confirmed bool
	}
	// Correct replaces some readings of a measurement.
	Correct struct {
		Index     int
		Readings  map[string]float64
		Confirmed bool
	}
	// Undo takes back a measurement's exclusion, or else its corrections.
	Undo struct {
		Index     int
		Confirmed bool
	}
	// AddNote notes something on a measurement, or with Index 0 on the run.
	AddNote struct {
		Index int
		Text  string
	}
	// Freeze holds a knob at a setting.
	Freeze struct {
		Knob string
		At   float64
	}
	// Release lets a frozen knob move again.
	Release struct{ Knob string }
	// SetRange narrows a knob's range, or widens it up to the problem's own.
	SetRange struct {
		Knob      string
		Low, High float64
	}
	// AimLine makes the next line run along one knob.
	AimLine struct{ Knob string }
	// SetLimit moves a constraint's limits. An open side stays infinite.
	SetLimit struct {
		Limit     engine.Constraint
		Confirmed bool
	}
	// SetSetting changes one of the method's settings. An empty Value restores the default.
	SetSetting struct {
		Key, Value string
		Confirmed  bool
	}
	// SetMethod goes on with another method, which is told all the results.
	SetMethod struct{ Name string }

	// ProposePoint puts the operator's own point on offer. It always awaits approval.
	ProposePoint struct{ X engine.Point }
	// MeasureAgain proposes the point of an earlier measurement.
	MeasureAgain struct{ Index int }
	// Slide proposes the point By places of Line.T from the one on offer.
	Slide struct{ By int }
	// DropPoint takes the operator's point off offer, and ends a walk to it.
	DropPoint struct{}
	// ConfirmUnsafe is the second consent that step ID needs, after Approve, if it is Unsafe.
	ConfirmUnsafe struct{ ID int }
)

func (Exclude) command()       {}
func (Correct) command()       {}
func (Undo) command()          {}
func (AddNote) command()       {}
func (Freeze) command()        {}
func (Release) command()       {}
func (SetRange) command()      {}
func (AimLine) command()       {}
func (SetLimit) command()      {}
func (SetSetting) command()    {}
func (SetMethod) command()     {}
func (ProposePoint) command()  {}
func (MeasureAgain) command()  {}
func (Slide) command()         {}
func (DropPoint) command()     {}
func (ConfirmUnsafe) command() {}
