package tui

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/objectives/interview"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/internal/widget"
)

// SetUp holds an interview on the full screen, until it is over or the user leaves it.
func SetUp(ctx context.Context, iv *interview.Interview, opts Options) error {
	m := newSetupScreen(iv, opts)
	if err := terminal.Show(ctx, m); err != nil {
		return err
	}
	return m.fault
}

// setupScreen shows an interview's question below what it has understood.
type setupScreen struct {
	display   *terminal.Display
	interview *interview.Interview
	input     input
	// chosen is the option under the cursor.
	chosen  int
	problem string
	// position scrolls what has been understood. It shows the end after each answer.
	position widget.Scroll
	fault    error
}

func newSetupScreen(iv *interview.Interview, opts Options) *setupScreen {
	m := &setupScreen{display: terminal.NewDisplay(opts.ASCII), interview: iv}
	m.open("")
	return m
}

// open prepares for the question, with an answer that has been taken back or with none.
func (m *setupScreen) open(answer string) {
	q := m.interview.Question()
	m.input = input{text: answer, placeholder: q.Default}
	number, _ := strconv.Atoi(m.input.value())
	m.chosen, m.position.Top = number-1, len(m.interview.Understood())*terminal.MinHeight
}

func (m *setupScreen) Init() tea.Cmd { return tea.RequestBackgroundColor }

func (m *setupScreen) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.KeyPressMsg:
		if m.interview.Question() == nil || m.press(msg) {
			return m, tea.Quit
		}
	case tea.PasteMsg:
		m.input.add(strings.Join(strings.FieldsFunc(msg.Content, func(r rune) bool { return strings.ContainsRune("\r\n\t", r) }), ", "))
	default:
		m.display.Update(msg)
	}
	return m, nil
}

// press reports whether the screen is to close.
func (m *setupScreen) press(key tea.KeyPressMsg) (quit bool) {
	options, name := len(m.interview.Question().Options), key.String()
	m.problem = ""
	switch number, _ := strconv.Atoi(name); {
	case name == "ctrl+c":
		m.fault = ErrInterrupted
		return true
	case name == "esc":
		answer, ok := m.interview.Back()
		m.open(answer)
		return !ok
	case name == "pgup" || name == "pgdown":
		m.position.Move(name)
	case name == "enter" && options > 0:
		return m.answer(strconv.Itoa(m.chosen + 1))
	case name == "enter":
		return m.answer(m.input.text)
	case options == 0 && (name == "tab" || name == "right"):
		m.input.text = m.input.value()
	case options == 0:
		m.input.press(key)
	case number >= 1 && number <= options:
		m.chosen = number - 1
	case name == "up" || name == "shift+tab":
		m.chosen = (max(m.chosen, 0) + options - 1) % options
	case name == "down" || name == "tab":
		m.chosen = (m.chosen + 1) % options
	}
	return false
}

// answer reports whether the interview is over.
func (m *setupScreen) answer(text string) bool {
	if err := m.interview.Answer(text); err != nil {
		m.problem = format.Sentence(err.Error())
		return false
	}
	if m.interview.Question() == nil {
		return true
	}
	m.open("")
	return false
}

func (m *setupScreen) View() tea.View {
	view := tea.View{AltScreen: true}
	if m.interview.Question() != nil {
		view.Content = m.display.Page(m.draw).String()
	}
	return view
}

func (m *setupScreen) draw(c canvas.Canvas) {
	q := m.interview.Question()
	top, c := c.Rows(2)
	c, hints := c.Rows(c.H - 1)
	top.Line(0, 0, canvas.Line{(canvas.Accent | canvas.Bold).Of("Vernier "), canvas.Bold.Of("Set up a problem")})

	question := m.questionLines(q, c.W-4, c.H-2)
	understood := understoodLines(m.interview.Understood(), c.W)
	from, to := m.position.Window(len(understood), c.H-len(question)-3)
	if to > from {
		note := ""
		if to-from < len(understood) {
			note = "pgup pgdown for more"
		}
		var list canvas.Canvas
		list, c = c.Rows(to - from + 1)
		widget.Heading(list, widget.Title("Understood so far", ""), widget.Muted(note)).Lines(understood[from:to])
	}
	box, _ := c.Rows(len(question) + 2)
	box.Box("Question", canvas.Accent).Lines(question)

	keys := []canvas.Line{widget.Hint("enter", "next"), widget.Hint("esc", "back")}
	if q.Options != nil {
		keys = append(keys, widget.Hint("↑ ↓", "choose"))
	} else if q.Default != "" && m.input.text == "" {
		keys = append(keys, widget.Hint("tab", "edit the suggestion"))
	}
	widget.DrawKeys(hints, "", keys, widget.Hint("ctrl+c", "leave"))
}

// questionLines leaves out as much of the help as it must to fit in h rows.
func (m *setupScreen) questionLines(q *interview.Question, w, h int) []canvas.Line {
	lines := canvas.Wrap(q.Text, w, canvas.Bold)
	for i, option := range q.Options {
		style := canvas.Plain
		if i == m.chosen {
			style = canvas.Accent | canvas.Bold
		}
		lines = append(lines, canvas.Line{style.Of(fmt.Sprint(widget.Cursor(i == m.chosen), i+1, " ", option))})
	}
	if q.Options == nil {
		lines = append(lines, append(canvas.Line{canvas.Accent.Of("› ")}, m.input.line(w-2, true)...))
	}
	if m.problem != "" {
		lines = append(lines, canvas.Wrap(m.problem, w, canvas.Bad|canvas.Bold)...)
	}
	if q.Help != "" {
		lines = append(lines, canvas.Wrap(q.Help, w, canvas.Muted)...)
	}
	return lines[:min(len(lines), h)]
}

func understoodLines(rows [][2]string, w int) (lines []canvas.Line) {
	const indent = 10
	for _, row := range rows {
		heading := row[0]
		for _, line := range canvas.Wrap(row[1], w-indent, canvas.Plain) {
			lines, heading = append(lines, append(widget.Muted(format.PadRight(heading, indent)), line...)), ""
		}
	}
	return lines
}
