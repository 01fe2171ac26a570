package tui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
)

// plateForm is the table in which a plate's readings are typed. Its keys are a spreadsheet's.
type plateForm struct {
	*editor
	sheet plateSheet
	// inFront is true while the table is shown, and has the keys.
	inFront bool
	// first is the ID of the plate's first row, by which a new plate is known.
	first int
	// row and column are the cursor. Enter goes back to the column home, where a run of tabs began.
	row, column, home int
	// typing is true once the cell under the cursor has been typed in, so that keys add to it.
	typing  bool
	problem string
	// position scrolls the rows, and left is the first column shown after the IDs.
	position widget.Scroll
	left     int
}

// follow brings each new plate to the front, with the cursor on its first reading to type.
func (f *plateForm) follow(s *sessions.Snapshot) {
	columns := f.sheet.columns
	if f.sheet.follow(s.Plate); !slices.Equal(columns, f.sheet.columns) {
		f.column, f.home, f.typing = f.sheet.firstReading, f.sheet.firstReading, false // the problem has been amended
	}
	if s.Plate == nil || len(s.Plate.Rows) == 0 {
		f.inFront, f.first = false, 0
		return
	}
	f.inFront = f.inFront && (s.Plate.Size > 0 || !snapshot.AwaitsReadings(s)) // a single step's form comes first
	if rows := s.Plate.Rows; f.first == 0 || rows[0].ID > f.first && rows[0].Answer == nil && len(f.sheet.typed) == 0 {
		open := slices.IndexFunc(rows, func(row sessions.PlateRow) bool { return row.Answer == nil })
		f.inFront, f.first, f.left = f.inFront || s.Plate.Size > 0, rows[0].ID, 0
		f.moveTo(open, f.sheet.firstReading)
	}
	f.row = min(f.row, len(s.Plate.Rows)-1)
}

// shown is false while a step awaits approval, since that needs the screen and the keys.
func (f *plateForm) shown() bool {
	return f.inFront && f.run.snap.State != sessions.AwaitingApproval
}

func (f *plateForm) editable() bool { return f.sheet.Size > 0 && f.CanEdit() }

func (f *plateForm) moveTo(row, column int) {
	f.row, f.column = min(max(row, 0), len(f.sheet.Rows)-1), min(max(column, 1), f.sheet.status()-1)
	f.home, f.typing = f.column, false
}

// binding brings the plate to the front, or asks for one.
func (f *plateForm) binding() widget.Binding {
	s := f.run.snap
	exists := s.Plate != nil && len(s.Plate.Rows) > 0
	return widget.Binding{
		Keys: "B", Label: "B", Help: "a plate: a batch of settings to measure at once", Hint: "plate", Off: !exists && !s.Manual,
		Do: widget.Do(func() {
			if f.inFront = exists && (s.Plate.Size > 0 || !s.Manual); !f.inFront {
				f.askSize()
			}
		}),
	}
}

// commands are the keys of the table that are letters. In a cell that is being typed in, or that holds words, they are text.
func (f *plateForm) commands() []widget.Binding {
	v := f.sheet.knob(f.column)
	off := !f.editable() || f.typing || v != nil && v.Labels != nil
	open, unrecorded := f.sheet.Open(), len(f.sheet.typed) > 0
	return []widget.Binding{
		{Keys: "r", Label: "r", Hint: "record with gaps", Off: off || !unrecorded, Do: widget.Do(f.askToRecordGaps)},
		{Keys: "u", Label: "u", Hint: "undo", Off: off || !unrecorded, Do: widget.Do(f.askToUndo)},
		{Keys: "f", Label: "f", Hint: "failed", Off: off, Do: widget.Do(f.askFailure)},
		{Keys: "n", Label: "n", Hint: "choose again", Off: off || open == nil, Do: widget.Do(f.askToChooseAgain)},
		{Keys: "x", Label: "x", Hint: "withdraw", Off: off || f.sheet.Rows[f.row].Answer != nil, Do: widget.Do(f.askToWithdraw)},
		{Keys: "B", Label: "B", Hint: "size", Off: off, Do: widget.Do(f.askSize)},
	}
}

// takes reports whether a key is for the table. The way to stop is not, unless typing would be lost.
func (f *plateForm) takes(name string) bool {
	if !f.shown() || f.typing {
		return f.shown()
	}
	goesOn := name == "space" && f.run.snap.State.Held() || name == "e" && f.run.snap.State == sessions.Finished
	return name != "?" && (name != "q" && !goesOn || len(f.sheet.typed) > 0)
}

func (f *plateForm) press(key tea.KeyPressMsg) {
	f.problem = ""
	name, page := key.String(), max(f.position.Page, 1)
	if slices.ContainsFunc(f.commands(), func(b widget.Binding) bool { return !b.Off && b.Keys == name }) {
		widget.Press(f.commands(), key)
		return
	}
	switch by := map[string][2]int{
		"up": {-1, 0}, "down": {1, 0}, "left": {0, -1}, "shift+tab": {0, -1}, "right": {0, 1},
		"pgup": {-page, 0}, "pgdown": {page, 0}, "home": {0, -f.column}, "end": {0, len(f.sheet.columns)},
	}[name]; {
	case by != [2]int{}:
		f.moveTo(f.row+by[0], f.column+by[1])
	case !f.typing && (name == "esc" || name == "q" || name == "space") && len(f.sheet.typed) > 0:
		f.problem = "Some rows are not recorded. Enter records the complete ones and r the others; u drops the typing."
	case name == "esc":
		f.inFront, f.typing = f.typing, false
	case name == "tab":
		home := f.home
		f.moveTo(f.row, f.column+1)
		f.home = home
	case !f.editable():
		f.refuse()
	case name == "enter":
		if f.record(false) {
			f.moveTo(f.row+1, f.home)
		}
	default:
		f.edit(key)
	}
}

func (f *plateForm) refuse() {
	if f.sheet.Size == 0 {
		f.problem = "This run does not take these readings: end it, and give them to `vernier tell`."
	} else {
		f.run.refuse()
	}
}

// edit gives a key to the cell under the cursor. The first character typed replaces what was there.
func (f *plateForm) edit(key tea.KeyPressMsg) {
	name := key.String()
	if f.column < f.sheet.firstKnob || name == "space" && !f.typing || key.Text == "" && !slices.Contains([]string{"backspace", "ctrl+h", "ctrl+u", "delete"}, name) {
		return
	}
	var cell input
	if (f.typing || key.Text == "") && name != "delete" {
		cell.text, _ = f.sheet.cell(f.row, f.column)
	}
	cell.press(key)
	f.sheet.set(f.row, f.column, cell.text)
	f.typing = cell.text != ""
}

func (f *plateForm) paste(text string) {
	if f.problem = ""; !f.editable() {
		f.refuse()
		return
	}
	rows, err := f.sheet.paste(text, f.row, f.column)
	if f.typing = false; err != nil {
		f.problem = "Nothing was pasted: " + err.Error() + "."
		return
	}
	f.dialog.notice = "Pasted " + format.Count(rows, "row") + ": check, then press enter."
}

// record sends the rows that have been typed in. If a cell is wrong it sends none, moves there and reports false.
func (f *plateForm) record(allowGaps bool) bool {
	results, fault := f.sheet.results(allowGaps)
	if fault != nil {
		f.moveTo(fault.row, fault.column)
		f.problem = format.Sentence(fault.Error())
		return false
	}
	if len(results) > 0 {
		f.send(sessions.AnswerPlate{Results: results})
	}
	for id := range results {
		delete(f.sheet.typed, id)
	}
	return true
}

func (f *plateForm) askToRecordGaps() {
	const question = "Record every row that has a reading, though others are missing? They can be typed in until the next plate is chosen."
	f.dialog.confirm("Record with gaps", question, "record", func() { f.whileThere(func() { f.record(true) }) })
}

func (f *plateForm) askToUndo() {
	question := "Drop what has been typed in " + format.Count(len(f.sheet.typed), "row") + ", and is not recorded?"
	f.dialog.confirm("Undo", question, "drop it", func() { clear(f.sheet.typed) })
}

// whileThere acts on the answer to a prompt, unless the plate has gone meanwhile.
func (f *plateForm) whileThere(act func()) {
	if f.inFront {
		act()
	}
}

func (f *plateForm) askFailure() {
	id := f.sheet.Rows[f.row].ID
	p := &prompt{title: fmt.Sprint("Row ", id, " failed"), verb: "record as failed", input: &input{placeholder: "failed"}}
	p.text = "What went wrong? The search steers away from a failure. If the settings were not the cause, withdraw the row instead."
	p.accept = func() error {
		f.whileThere(func() {
			if row := f.sheet.rowOf(id); row >= 0 {
				f.sheet.set(row, f.sheet.status(), p.input.value())
				f.record(false)
			}
		})
		return nil
	}
	f.dialog.prompt = p
}

func (f *plateForm) askToWithdraw() {
	id := f.sheet.Rows[f.row].ID
	question := fmt.Sprintf("Take back row %d? That costs no budget, and is no failure.", id)
	f.dialog.confirm("Withdraw", question, "withdraw", func() { f.await(sessions.WithdrawRows{IDs: []int{id}}) })
}

func (f *plateForm) askToChooseAgain() {
	open := f.sheet.Open()
	question := "Take back " + format.Count(len(open), "open row") + ", and choose a new plate from the results as they now stand? Do not, if someone has started on them."
	f.dialog.confirm("Choose again", question, "choose again", func() { f.await(sessions.WithdrawRows{IDs: open, Again: true}) })
	f.dialog.prompt.risky = true
}

func (f *plateForm) askSize() {
	usual := 8
	if plate := f.run.snap.Plate; plate != nil && plate.Size > 0 {
		usual = plate.Size
	}
	p := &prompt{title: "Plate", verb: "choose them", input: &input{placeholder: strconv.Itoa(usual)}}
	p.text = "How many settings can you measure at once? Any that are open count among them."
	p.accept = func() error {
		size, err := strconv.Atoi(p.input.value())
		if err != nil || size < 1 || size > sessions.MaxParallel {
			return fmt.Errorf("type a whole number from 1 to %d", sessions.MaxParallel)
		}
		f.await(sessions.AskPlate{Size: size})
		return nil
	}
	f.dialog.prompt = p
}

func (f *plateForm) hints() []canvas.Line {
	var hints []canvas.Line
	switch state := f.run.snap.State; {
	case !f.editable():
		hints = append(hints, widget.Hint("↑ ↓ ← →", "move"))
	case len(f.sheet.typed) > 0 || f.sheet.Open() != nil:
		hints = append(hints, widget.Hint("enter", "record"))
	case state == sessions.Finished:
		hints = append(hints, widget.Hint("e", "extend budget"))
	case state.Held():
		hints = append(hints, widget.Hint("space", "next plate"))
	}
	if f.typing {
		return append(hints, widget.Hint("tab", "next cell"), widget.Hint("esc", "other keys"))
	}
	return slices.Concat(hints, []canvas.Line{widget.Hint("esc", "views")}, widget.Hints(f.commands()))
}

// advice says what to do, or what there is to know of the row under the cursor.
func (f *plateForm) advice() (text string, style canvas.Style) {
	sheet, row := &f.sheet, f.sheet.Rows[f.row]
	queried := slices.IndexFunc(sheet.Rows, func(row sessions.PlateRow) bool { return row.Slips != nil })
	lacking := -1
	for i, other := range sheet.Rows {
		if i != f.row && sheet.typed[other.ID] != nil && sheet.lacksAt(i) != "" {
			lacking = i
		}
	}
	if row.Slips != nil {
		queried = f.row
	}
	switch {
	case f.problem != "":
		return f.problem, canvas.Bad | canvas.Bold
	case f.run.snap.Safe() && sheet.Open() != nil && slices.ContainsFunc(sheet.Rows, func(row sessions.PlateRow) bool { return row.Answer != nil && row.Answer.Crossed }):
		return "A reading was past a limit, and the open rows were chosen before that was known. Do not start them: n chooses again.", canvas.Bad
	case lacking >= 0:
		return fmt.Sprintf("Row %d is not recorded until it has its %s. Tab goes to the next cell.", sheet.Rows[lacking].ID, sheet.lacksAt(lacking)), canvas.Next
	case queried >= 0:
		return fmt.Sprintf("Row %d: %s. If that is a slip, type over it.", sheet.Rows[queried].ID, sheet.Rows[queried].Slips[0]), canvas.Warn
	case sheet.Outdated:
		return "The run has been changed since this plate was chosen. If nobody has started it, n chooses again.", canvas.Warn
	case sheet.Size == 0:
		return "These questions stay open for `vernier tell`, and the budget keeps room for them.", canvas.Muted
	case row.Answer != nil && row.Answer.Failure != "":
		return fmt.Sprintf("Row %d failed: %s.", row.ID, strings.TrimSuffix(row.Answer.Failure, ".")), canvas.Muted
	case f.column < sheet.firstReading:
		return "If another setting was used, type it in.", canvas.Muted
	case row.Answer != nil:
		return "Type over a reading to correct it.", canvas.Muted
	case sheet.Definition.Evaluator.Repeats > 1:
		return fmt.Sprintf("Type the mean of %d repeats, or paste from a spreadsheet.", sheet.Definition.Evaluator.Repeats), canvas.Muted
	}
	return "Type the readings in any order, or paste from a spreadsheet.", canvas.Muted
}
