package record

import (
	"cmp"
	"errors"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// The purposes of a procedure's steps.
const (
	Scanning Purpose = "scan"
	// ScanBack leaves a scan's sweep for where it began, or for its best setting.
	ScanBack  Purpose = "scan-back"
	Restoring Purpose = "restore"
)

// Procedures are what a run does for the operator in place of its search: a scan or a restore, one at a time.
// Neither is changed in place.
type Procedures struct {
	// Scan is the latest, which may be over. Restore is nil unless one is under way.
	Scan    *Scan
	Restore *Restore
	// Outcome says how the last one ended, until the next move.
	Outcome string
}

// Beginning is where the knobs stood when a procedure began, and the Count of measurements and the lengths of the
// other lists of Results then.
type Beginning struct {
	Origin                         engine.Point
	Measurements, Trials, Feedback int
}

// Restore takes the machine to earlier settings. It costs no budget.
type Restore struct {
	Beginning
	To engine.Point
	// Name is what the settings are called: "the start".
	Name string
	// Searched counts the measurements held before this restore and any others that came straight before it.
	Searched int
	// Spare is the budget that the search has left.
	Spare int
}

// Scanning reports whether a scan is under way.
func (p *Procedures) Scanning() bool { return p.Scan != nil && p.Scan.Outcome == "" }

// InProcedure reports whether a scan or a restore is under way.
func (p *Procedures) InProcedure() bool { return p.Scanning() || p.Restore != nil }

// Vouching lists the trials that may vouch for a setting: during a restore, only its own.
func (r *Record) Vouching() Trials {
	if r.Restore != nil {
		return r.Trials[r.Restore.Trials:]
	}
	return r.Trials
}

// Here is the present setting, or else the start. It is nil if there is neither.
func (r *Record) Here() engine.Point {
	if x := r.Present(); x != nil {
		return x
	}
	return r.Task.Space.Round(r.Start())
}

func (r *Record) beginning() Beginning {
	return Beginning{r.Here(), r.Count(), len(r.Trials), len(r.Feedback)}
}

// applyProcedure takes an entry that begins, turns or ends a procedure.
func (r *Record) applyProcedure(e journal.Entry) (err error) {
	var text string
	switch e.Kind {
	case journal.Scan:
		r.endProcedure("another scan has begun")
		text, err = r.beginScan(e)
	case journal.ScanBack, journal.ScanToBest:
		text, err = r.turnScan(e.Kind == journal.ScanToBest, true)
	case journal.Restore:
		r.endProcedure("a restore has begun")
		restore := &Restore{Beginning: r.beginning(), Name: e.Name, Spare: r.Remaining()}
		restore.Searched = r.Count()
		for i := len(r.Trials) - 1; i >= 0 && r.Trials[i].Purpose == Restoring; i-- {
			restore.Searched = cmp.Or(r.Trials[i].Index, restore.Searched+1) - 1
		}
		restore.Searched = Before(r.Measurements, restore.Searched+1)
		restore.To, err = parsePoint(r.Task.Space, e.X)
		r.Restore, text = restore, "asked to restore "+e.Name
	case journal.Outcome:
		if !r.InProcedure() {
			return errors.New("no scan or restore is under way: is a line missing?")
		}
		r.Outcome, r.Paused = cmp.Or(e.Why, "it has ended"), true
		r.endProcedure(r.Outcome)
		return nil
	}
	if err == nil {
		r.Logbook = append(r.Logbook, newChange(e, r.Count(), text))
	}
	return err
}

func (r *Record) endProcedure(outcome string) {
	if r.Scanning() {
		scan := *r.Scan
		scan.Outcome, scan.End = outcome, r.Count()
		r.Scan = &scan
	}
	if r.Restore != nil {
		r.Task.Budget, r.Restore = r.Evaluations+r.Restore.Spare, nil
	}
}

// followProcedure takes note of any entry, once it has been applied.
func (r *Record) followProcedure(e journal.Entry) {
	if e.Kind == journal.Move {
		r.Outcome = ""
	}
	switch leaves := []string{journal.Resume, string(ToBest), string(ToStart), "approve-point"}; {
	case !r.InProcedure():
	case slices.Contains(leaves, e.Action):
		underWay := r.Restore != nil && r.Unanswered() && e.Action != journal.Resume
		if r.endProcedure("it was left unfinished"); underWay {
			r.Task.Budget++ // that measurement is still the restore's
		}
	case r.Restore != nil:
		restore := *r.Restore
		restore.followPosition(r, e)
		if e.Kind == journal.Budget {
			restore.Spare = max(r.Remaining()-1, 0)
		}
		r.Restore, r.Task.Budget = &restore, r.Evaluations+restore.Spare+1
	case e.Kind == journal.Position:
		scan := *r.Scan
		scan.followPosition(r, e)
		r.Scan = &scan
	case e.Purpose == string(ScanBack) && !r.Scan.Returning:
		r.turnScan(r.Scan.ToBest, false) // there is a scan, so it cannot fail
	}
}

// followPosition begins from where the knobs are found, if nothing has been measured yet.
func (b *Beginning) followPosition(r *Record, e journal.Entry) {
	if e.Kind == journal.Position && len(r.Trials) == b.Trials {
		b.Origin = r.Present()
	}
}
