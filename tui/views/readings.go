package views

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// ReadingEditor carries out what the keys of the Readings view ask for.
type ReadingEditor interface {
	// CanEdit is false in a replay, and for a remote user who is not in control.
	CanEdit() bool
	// Exclude offers a range of measurements, by their numbers, and Include takes one back in.
	Exclude(from, through int)
	Include(from, through int)
	Correct(*record.Measurement)
	Undo(*record.Measurement)
	MeasureAgain(*record.Measurement)
	AddNote(*record.Measurement)
}

// readingsView is the table of measurements.
type readingsView struct {
	editor ReadingEditor
	// cursor is the number of the chosen measurement; 0 follows the newest.
	cursor   int
	position widget.Scroll
	titles   abbreviations
}

// abbreviations remembers shortened names. To shorten one among hundreds takes longer than to draw its column.
type abbreviations struct {
	names []string
	w     int
	short []string
}

// of is canvas.Abbreviate of names[i].
func (a *abbreviations) of(names []string, i, w int) string {
	if a.w != w || !slices.Equal(a.names, names) {
		*a = abbreviations{names, w, make([]string, len(names))}
	}
	if a.short[i] == "" {
		a.short[i] = canvas.Abbreviate(names[i], w, names)
	}
	return a.short[i]
}

func (*readingsView) Name() string { return ReadingsTab }

func (*readingsView) Help() string {
	return "Every measurement. The cursor follows the newest until you move it. * marks a corrected reading, and ! one past a limit. " +
		"A suspect one is left out of the model, as a glitch or part of an outage, unless you vouch for it."
}

func (*readingsView) Offered(*sessions.Snapshot) bool { return true }

func (rv *readingsView) Keys(s *sessions.Snapshot) []widget.Binding {
	r := measurementAt(s, rv.cursor)
	editable := r != nil && rv.editor.CanEdit()
	included := editable && !r.Excluded
	changed := editable && (r.Excluded || r.Original != nil || r.Suspect != "" || r.Trusted)
	vouches := included && r.Suspect != "" && r.Original == nil
	edit := func(name, help, word string, on bool, do func(*record.Measurement)) widget.Binding {
		return widget.Binding{Keys: name, Label: name, Help: help, Hint: word, Off: !on, Do: widget.Do(func() { do(r) })}
	}
	undoHint := "undo"
	if vouches {
		undoHint = "vouch for it"
	}
	return []widget.Binding{
		edit("u", "undo its exclusion or correction, or vouch for a suspect one", undoHint, changed, rv.editor.Undo),
		edit("x", "exclude the measurement, or a range, from the model", "exclude", included, func(r *record.Measurement) { rv.editor.Exclude(r.Index, r.Index) }),
		edit("X", "forget everything before it", "forget before", editable && r.Index > 1, func(r *record.Measurement) { rv.editor.Exclude(1, r.Index-1) }),
		edit("c", "correct its readings", "correct", included, rv.editor.Correct),
		edit("U", "take back all the excluded ones around it", "undo range", editable && r.Excluded, func(r *record.Measurement) { rv.editor.Include(excludedAround(s, r.Index)) }),
		edit("A", "measure its point again", "again", editable, rv.editor.MeasureAgain),
		edit("N", "add a note to it", "note", editable, rv.editor.AddNote),
		{
			Keys: widget.ScrollKeys, Label: "↑ ↓", Help: "move the cursor (or pgup pgdown home end)", Hint: "move",
			Do: func(key tea.KeyPressMsg) { rv.moveCursor(s, key.String()) },
		},
	}
}

// excludedAround is the unbroken range of excluded measurements that holds one.
func excludedAround(s *sessions.Snapshot, index int) (from, through int) {
	all := s.Measurements
	first := record.Before(all, index)
	last := first
	for first > 0 && all[first-1].Excluded {
		first--
	}
	for last+1 < len(all) && all[last+1].Excluded {
		last++
	}
	return all[first].Index, all[last].Index
}

// measurementAt is the first measurement from this number on, or else the newest. It is nil if there is none.
func measurementAt(s *sessions.Snapshot, number int) *record.Measurement {
	all := s.Measurements
	switch {
	case len(all) == 0:
		return nil
	case number == 0 || number > all[len(all)-1].Index:
		return &all[len(all)-1]
	}
	return &all[record.Before(all, number)]
}

func (rv *readingsView) moveCursor(s *sessions.Snapshot, key string) {
	r := measurementAt(s, rv.cursor)
	if r == nil {
		return
	}
	rv.cursor = 0
	if row := max(record.Before(s.Measurements, r.Index)+rv.position.Stride(key), 0); row < len(s.Measurements) {
		rv.cursor = s.Measurements[row].Index
	}
}

func (rv *readingsView) Draw(f Frame, c canvas.Canvas) {
	r, position := measurementAt(f.Snapshot, rv.cursor), &rv.position
	if r == nil {
		widget.Placeholder(widget.Heading(c, widget.Title(ReadingsTab, ""), nil), "No measurement yet.")
		return
	}
	if c.H >= 10 {
		var detail canvas.Canvas
		c, detail = c.Rows(c.H - 4)
		detail = widget.Heading(detail, widget.Title("Measurement "+strconv.Itoa(r.Index), r.Why), nil)
		detail.Lines(measurementDetail(f.Snapshot, r, detail.W, detail.H))
	}
	from, to := position.Around(record.Before(f.Measurements, r.Index), len(f.Measurements), c.H-2)
	names := snapshot.ReadingNames(f.Snapshot)
	t := widget.Table{Columns: []widget.Column{{Title: "  #", Left: true}, {Title: "status", Left: true}}}
	const leastTitle, otherColumns = 14, 32
	titleW := max((c.W-otherColumns)/len(names)-2, leastTitle)
	var columns []readingColumn
	for used, i := 0, 0; i < len(names) && used < c.W; i++ {
		title := rv.titles.of(names, i, titleW)
		t.Columns = append(t.Columns, widget.Column{Title: title, Spare: i})
		columns, used = append(columns, newReadingColumn(f.Snapshot, names[i])), used+canvas.Width(title)+1
	}
	t.Columns = append(t.Columns, widget.Column{Title: "note", Left: true, Spare: len(names)})
	for i := from; i < to; i++ {
		t.Add(readingRow(&f.Measurements[i], columns, f.Measurements[i].Index == r.Index)...)
	}
	subtitle, note := "", position.Note()
	if f.Gaps.Dropped > 0 {
		subtitle, note = "only some before "+strconv.Itoa(f.Gaps.Unbroken)+"; export has all", ""
	}
	t.Draw(widget.Heading(c, widget.Title(ReadingsTab, subtitle), widget.Muted(note)))
}

// readingColumn is a reading, its limits and how its values are written.
type readingColumn struct {
	engine.Constraint
	text func(float64) string
}

func newReadingColumn(s *sessions.Snapshot, name string) readingColumn {
	return readingColumn{snapshot.LimitsOn(s, name), format.Values(s, name)}
}

func readingRow(r *record.Measurement, columns []readingColumn, here bool) []canvas.Span {
	status := canvas.Muted.Of("ok")
	if r.Imported {
		status.Text = "imported"
	}
	switch {
	case r.Fit.Aside():
		status = canvas.Warn.Of("set aside")
	case r.Excluded:
		status = canvas.Warn.Of("excluded")
	case r.Crossed:
		status = (canvas.Bad | canvas.Bold).Of("crossed")
	case r.Failure != "":
		status = canvas.Warn.Of("failed")
	case r.Partial:
		status = canvas.Warn.Of("partial")
	case r.Suspect != "":
		status = canvas.Warn.Of("suspect")
	case r.Trusted:
		status = canvas.Accent.Of("vouched")
	case r.Original != nil:
		status = canvas.Accent.Of("corrected")
	}
	indexStyle := canvas.Plain
	if here {
		indexStyle = canvas.Accent | canvas.Bold | canvas.Reverse
	}
	row := []canvas.Span{indexStyle.Of(widget.Cursor(here) + strconv.Itoa(r.Index)), status}
	for _, column := range columns {
		value, read := r.Readings[column.Name]
		text := "-"
		if read {
			text = column.text(value)
		}
		style := canvas.Plain
		if here {
			style = canvas.Bold
		}

		if read && (value < column.Low || value > column.High) {
			text, style = "!"+text, canvas.Bad|canvas.Bold
		}
		if r.Original != nil && r.Original.Readings[column.Name] != value {
			text = "*" + text
		}
		if r.Excluded || r.Suspect != "" && !r.Crossed {
			style = canvas.Muted
		}
		row = append(row, style.Of(text))
	}
	return append(row, canvas.Plain.Of(canvas.Shorten(strings.Join(r.Notes, "; "), 12)))
}

// measurementDetail tells what the table has no room for: the failure, the original readings, notes and settings.
func measurementDetail(s *sessions.Snapshot, r *record.Measurement, w, h int) (lines []canvas.Line) {
	var facts []string
	if r.Misfit != "" {
		facts = append(facts, "since the amendment, "+r.Misfit)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Former)) {
		if value := r.Former[name].Reported; value != nil {
			facts = append(facts, name+" was "+engine.Text(value))
		}
	}
	if r.Failure != "" {
		facts = append(facts, "failed: "+r.Failure)
	}
	if r.Suspect != "" {
		facts = append(facts, "left out as "+r.Suspect+": u makes the model believe it")
	}
	if r.Original != nil {
		for _, name := range slices.Sorted(maps.Keys(r.Readings)) {
			if was, read := r.Original.Readings[name]; !read || was != r.Readings[name] {
				original := "missing"
				if read {
					original = plot.Number(was, 6)
				}
				facts = append(facts, name+" was "+original)
			}
		}
	}
	facts = append(facts, r.Notes...)
	if facts != nil {
		lines = canvas.Wrap(strings.Join(facts, "; "), w, canvas.Accent)
	}
	return append(lines, settingLines(s, r.Stated(s.Problem.Space), w, h-len(lines))...)
}
