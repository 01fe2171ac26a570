package views

import (
	"strconv"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/internal/widget"
)

// The names of the tabs that other parts of the screen refer to.
const (
	LineTab     = "Line"
	ScanTab     = "Scan"
	LogTab      = "Log"
	ReadingsTab = "Readings"
)

// NumberedTabs is how many tabs have a digit for their key: 1 to 9, and then 0.
const NumberedTabs = 10

// Tabs holds the views of one screen, and knows which is in front.
type Tabs struct {
	// Chosen names the view that was asked for. The first view stands in while that is not offered.
	Chosen string
	all    []View
	// scanning is true if the last snapshot had a scan under way.
	scanning bool

	line     *lineView
	progress *progressView
	log      *logView
	readings *readingsView
}

// NewTabs returns every view, in the order of their tabs.
func NewTabs(editor ReadingEditor, picker Picker, console Console) *Tabs {
	truth, cells := &truthSwitch{}, &cellPlot{truth: truthSwitch{on: true}}
	t := &Tabs{line: &lineView{truth: truth}, progress: &progressView{}, log: &logView{}, readings: &readingsView{editor: editor}}
	slice, front := &sliceView{truth: truth}, &frontView{picker: picker}
	scan := &scanView{console: console}
	t.all = []View{
		&overview{scan: scan, front: front, line: t.line, slice: slice, progress: t.progress, cells: cells, truth: truth},
		front,
		t.line,
		slice,
		&mapView{truth: truth},
		treeView{},
		cellsView{cells},
		boundsView{cells},
		embeddingView{},
		&modelView{console: console},
		&knobsView{console: console},
		t.progress,
		t.log,
		t.readings,
		&verdictView{},
		&earlierView{},
		&stripView{console: console},
		scan,
	}
	return t
}

// Follow must be given every snapshot before it is drawn. A scan that begins comes to the front.
func (t *Tabs) Follow(s *sessions.Snapshot) {
	t.progress.follow(s)
	if s.Scanning() && !t.scanning && s.Replay == nil {
		t.Chosen = ScanTab
	}
	t.scanning = s.Scanning()
}

// Offered lists the views that suit the run, and gives the index of the one in front.
func (t *Tabs) Offered(s *sessions.Snapshot) (offered []View, front int) {
	for _, v := range t.all {
		if !v.Offered(s) {
			continue
		}
		if v.Name() == t.Chosen {
			front = len(offered)
		}
		offered = append(offered, v)
	}
	return offered, front
}

// Front is the view in front.
func (t *Tabs) Front(s *sessions.Snapshot) View {
	offered, front := t.Offered(s)
	return offered[front]
}

// Keys change the view, scroll it and zoom it.
func (t *Tabs) Keys(s *sessions.Snapshot) []widget.Binding {
	offered, front := t.Offered(s)
	zoomHint := "zoom"
	if t.line.zoom {
		zoomHint = "zoom out"
	}
	return []widget.Binding{
		{
			Keys: "tab right shift+tab left 1 2 3 4 5 6 7 8 9 0", Label: "tab", Help: "next view (or ← →, or its number)", Hint: "view",
			Do: func(key tea.KeyPressMsg) { t.Chosen = offered[tabAfter(key.String(), front, len(offered))].Name() },
		},
		{
			Keys: widget.ScrollKeys, Label: "↑ ↓", Help: "scroll (or pgup pgdown home end)", Hint: "scroll",
			Do: func(key tea.KeyPressMsg) {
				if v, ok := offered[front].(interface{ scrollBy(string) }); ok {
					v.scrollBy(key.String())
				}
			},
		},
		{
			Keys: "z", Label: "z", Help: "zoom in on the safe interval, or out",
			Hint: zoomHint, Off: s.Line == nil || front != 0 && t.Chosen != LineTab,
			Do: widget.Do(func() { t.line.zoom = !t.line.zoom }),
		},
	}
}

// tabAfter returns which of n tabs a key leads to from tab i.
func tabAfter(key string, i, n int) int {
	switch key {
	case "tab", "right":
		return (i + 1) % n
	case "shift+tab", "left":
		return (i + n - 1) % n
	}
	number, _ := strconv.Atoi(key)
	if tab := (number + NumberedTabs - 1) % NumberedTabs; tab < n {
		return tab
	}
	return i
}

// ShowLine brings the Line view to the front, unless the overview is there, which shows the line too.
func (t *Tabs) ShowLine(s *sessions.Snapshot) {
	if _, front := t.Offered(s); front != 0 && t.line.Offered(s) {
		t.Chosen = LineTab
	}
}

// FollowLog makes a log that was scrolled back follow the newest event again.
func (t *Tabs) FollowLog() { t.log.position = widget.Scroll{} }

// Selected is the measurement under the cursor of the Readings view, or in any other view the
// newest. It is nil if there is none.
func (t *Tabs) Selected(s *sessions.Snapshot) *record.Measurement {
	cursor := 0
	if t.Chosen == ReadingsTab {
		cursor = t.readings.cursor
	}
	return measurementAt(s, cursor)
}
