package tui

import (
	"slices"
	"strconv"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
)

// view is one tab. It draws the model's snapshot into whatever room it is given.
type view struct {
	name string
	// offered says whether the view suits a run; nil is always.
	offered func(*sessions.Snapshot) bool
	// draw gets the pictures that it needs from model.sight.
	draw func(*model, canvas.Canvas)
	// keys work, and have hints, only while the view is in front.
	keys []binding
	// help says in a sentence or two what the view shows.
	help string
}

// offers suits the runs that have any of some kinds of picture.
func offers(kinds sessions.Kind) func(*sessions.Snapshot) bool {
	return func(s *sessions.Snapshot) bool { return s.Offers.Has(kinds) }
}

func hasLines(s *sessions.Snapshot) bool { return s.Line != nil || len(s.Oracles) > 0 }

// allViews is the table of views, in the order of their tabs.
func allViews() []view {
	return []view{
		{name: "Overview", draw: (*model).drawOverview, keys: overviewKeys()},
		{name: "Line", offered: hasLines, draw: func(m *model, c canvas.Canvas) { m.drawSlices(c, m.scroll("Line")) }, keys: []binding{truthKey()},
			help: "The model along the line being searched: the objective, then each limited reading, the tightest first."},
		sectionView(),
		mapView(),
		treeView(), cellsView(), boundsView(), embeddingView(),
		diagnosisView(),
		{name: "Knobs", draw: (*model).drawAllKnobs},
		{name: "Progress", draw: (*model).drawAllProgress},
		{name: "Log", draw: (*model).drawLog},
		readingsView(),
	}
}

// views lists the tabs of the present run.
func (m *model) views() []view {
	return slices.DeleteFunc(allViews(), func(v view) bool { return v.offered != nil && !v.offered(m.snap) })
}

func (m *model) tabIndex() int {
	return max(slices.IndexFunc(m.views(), func(v view) bool { return v.name == m.tab }), 0)
}

func (m *model) view() view { return m.views()[m.tabIndex()] }

func (m *model) changeTab(key tea.KeyPressMsg) {
	views, i := m.views(), m.tabIndex()
	switch name := key.String(); name {
	case "tab", "right":
		i = (i + 1) % len(views)
	case "shift+tab", "left":
		i = (i + len(views) - 1) % len(views)
	default:
		if number, _ := strconv.Atoi(name); number <= len(views) {
			i = number - 1
		}
	}
	m.tab = views[i].name
}

// drawOverview puts progress and knobs on the left, and the method's panel on the right. Without
// one, progress takes the whole width if the knobs fit below it.
func (m *model) drawOverview(c canvas.Canvas) {
	panel := m.overviewPanel()
	if c.H >= 32 && panel != nil {
		m.drawTallOverview(c, panel)
		return
	}
	if c.H >= 17 {
		rows := choose(c.H >= 32, c.H/8+1, 1)
		var tail canvas.Canvas
		c, tail = c.Rows(c.H - rows)
		m.drawLogTail(tail)
	}
	if rows := len(m.snap.Problem.Space) + 2; panel == nil && rows <= c.H/3+1 {
		charts, knobs := c.Rows(c.H - rows)
		m.drawProgress(charts.Part(0, 0, c.W, charts.H-choose(c.H >= 24, 1, 0)))
		m.drawKnobs(knobs, m.scroll("Overview"))
		return
	}
	left, right := c.Columns(c.W*47/100, choose(c.W >= 100, 3, 2))
	if panel == nil {
		m.drawProgress(left)
		m.drawKnobs(right, m.scroll("Overview"))
		return
	}
	panel(right)
	if left.H >= 14 {
		gap := choose(left.H >= 24, 1, 0)
		rows := min(len(m.snap.Problem.Space)+2+gap, left.H/2+choose(m.knowsOptimum(), 1, -2))
		_, knobs := left.Rows(left.H - rows)
		m.drawKnobs(knobs, m.scroll("Overview"))
		left, _ = left.Rows(left.H - rows - gap)
	}
	m.drawProgress(left)
}

// drawTallOverview puts the charts above the knobs and the log. A terminal is sent all between a
// row's first and last change, so rows that knobs shared with slices would be the costliest.
func (m *model) drawTallOverview(c canvas.Canvas, panel func(canvas.Canvas)) {
	charts, foot := c.Rows(c.H - min(max(len(m.snap.Problem.Space)+3, 7), c.H/3))
	progress, right := charts.Columns(c.W*47/100, 3)
	m.drawProgress(progress)
	panel(right)
	knobs, tail := foot.Columns(progress.W, 3)
	m.drawKnobs(knobs.Part(0, 1, knobs.W, knobs.H), m.scroll("Overview"))
	m.drawLogTail(tail)
}

var scrollKeys = []string{"up", "down", "k", "j", "pgup", "pgdown", "home", "end"}

// scroll is a position in a list. Drawing tells it the list's length and the room for it.
type scroll struct{ top, total, page int }

func (m *model) scroll(name string) *scroll {
	if m.scrolls[name] == nil {
		m.scrolls[name] = &scroll{}
	}
	return m.scrolls[name]
}

// window returns the range of items to draw.
func (s *scroll) window(total, room int) (from, to int) {
	s.total, s.page = total, max(room, 0)
	s.top = max(min(s.top, total-s.page), 0)
	return s.top, min(s.top+s.page, total)
}

// around is window, scrolled as little as will show item i.
func (s *scroll) around(i, total, room int) (from, to int) {
	s.top = max(min(s.top, i), i+1-room)
	return s.window(total, room)
}

func (s *scroll) move(key string) {
	s.top += s.stride(key)
	s.window(s.total, s.page)
}

// stride is how many items a scroll key moves by.
func (s *scroll) stride(key string) int {
	return map[string]int{
		"up": -1, "k": -1, "down": 1, "j": 1, "pgup": -s.page, "pgdown": s.page, "home": -s.total, "end": s.total,
	}[key]
}

// note says which items show, if not all do.
func (s *scroll) note() string {
	if s.page >= s.total {
		return ""
	}
	return "↑↓ " + strconv.Itoa(s.top+1) + "-" + strconv.Itoa(s.top+s.page) + " of " + strconv.Itoa(s.total)
}
