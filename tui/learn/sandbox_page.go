package learn

import (
	"cmp"
	"context"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/learn/sandbox"
)

// sandboxPage is the sandbox and how it is shown. Keys change the sandbox, and the screen then has it worked out.
type sandboxPage struct {
	sandbox.Sandbox
	// from is the page that esc goes back to.
	from showing
	// cursor is nil unless the user is placing a point.
	cursor engine.Point
	prompt prompt
	// notice stands until the next key.
	notice             string
	hideTruth, helping bool
	picture            int
	// draws counts the hidden functions, so that each is another.
	draws uint64
	poll  poll
}

// press takes a key. The sandbox must not be stale.
func (p *sandboxPage) press(key tea.KeyPressMsg) {
	switch name := key.String(); {
	case p.helping:
		p.helping = false
	case !p.prompt.open():
		widget.Press(p.bindings(), key)
	case name == "esc":
		p.prompt = prompt{}
	case name == "enter":
		answer := p.prompt
		p.prompt = prompt{}
		if err := answer.accept(p, answer); err != nil {
			p.prompt, p.prompt.problem = answer, err.Error()
		}
	default:
		p.prompt.edit(key)
	}
}

// modal reports whether the page has a use for esc.
func (p *sandboxPage) modal() bool {
	return p.helping || p.prompt.open() || p.cursor != nil || p.poll.on()
}

func (p *sandboxPage) report(err error) {
	if err != nil {
		p.notice = format.Sentence(err.Error())
	}
}

func (p *sandboxPage) bindings() []widget.Binding {
	if p.cursor != nil {
		return p.cursorBindings()
	}
	over := p.Game.On() // while it is under way, the cursor has the keys
	bindings := append(p.pollBindings(),
		widget.Binding{Keys: "right pgdown enter space", Label: "→", Help: "measure the method's point", Hint: "step", Off: p.concealed(), Do: widget.Do(func() { p.report(p.Forward()) })},
		widget.Binding{Keys: "left pgup backspace", Label: "←", Help: "take the last measurement back", Hint: "back", Off: over, Do: widget.Do(p.Back)},
		widget.Binding{Keys: "p", Label: "p", Help: "place the next point yourself", Hint: "place", Off: over, Do: widget.Do(p.takeCursor)},
		widget.Binding{Keys: "f", Label: "f", Help: "type a formula, or pick a function", Hint: "function", Do: widget.Do(p.askFunction)},
		widget.Binding{Keys: "m", Label: "m", Help: "pick a method", Hint: "method", Off: over, Do: widget.Do(p.askMethod)},
		widget.Binding{Keys: "g", Label: "g", Help: "play a game against the method", Hint: "game", Do: widget.Do(p.askGame)},
		widget.Binding{Keys: "r home", Label: "r", Help: "restart, with no measurements", Hint: "restart", Do: widget.Do(p.Restart)},
		widget.Binding{Keys: "t", Label: "t", Help: "show or hide the true function", Hint: "truth", Do: widget.Do(func() { p.hideTruth = !p.hideTruth })},
		widget.Binding{Keys: "v", Label: "v", Help: "the next view", Hint: "view", Off: over || len(p.Chapter.Pictures) < 2, Do: widget.Do(func() { p.picture++ })},
	)
	for _, control := range sandbox.Controls {
		capital := strings.ToUpper(control.Key)
		bindings = append(bindings, widget.Binding{
			Keys: control.Key + " " + capital, Label: control.Key + " " + capital, Help: control.Name + ": " + control.Help, Off: over,
			Do: func(key tea.KeyPressMsg) { p.turn(control, key.String() == control.Key) },
		})
	}
	return append(bindings,
		widget.Binding{Keys: "d", Label: "d", Help: "those settings as they were at first", Off: over, Do: widget.Do(p.ResetControls)},
		widget.Binding{Label: figure.Key, Help: figure.Help}, // the screen takes it
		widget.Binding{Keys: "?", Do: widget.Do(func() { p.helping = true })},
	)
}

// turn moves a control, and says what came of it, since not all controls fit on a small screen.
func (p *sandboxPage) turn(control sandbox.Control, up bool) {
	method, measured := p.Method, p.Step.Evaluations
	if err := control.Turn(&p.Sandbox, up); err != nil {
		p.notice = err.Error() + "."
		return
	}
	p.notice = "The " + control.Name + " is " + control.Value(&p.Sandbox) + "." + p.consequences(method, measured)
}

// consequences tells what a change has brought with it.
func (p *sandboxPage) consequences(method string, measured int) (text string) {
	if p.Method != method {
		text += " " + p.Method + " takes over."
	}
	if measured > 0 && p.Measured() == 0 {
		text += " The run begins again, at a safe start."
	} else if measured > 0 && !p.Models() {
		text += " " + p.Method + " has chosen its points again."
	}
	return text
}

// takeCursor begins at the class's answer if that is shown, or else at the method's point unless that is concealed.
func (p *sandboxPage) takeCursor() {
	space := p.Function.Space()
	switch step := p.Step; {
	case p.poll.median() != nil:
		p.cursor = p.poll.median()
	case step.Next != nil && !p.concealed():
		p.cursor = step.Next.X
	case step.Present != nil:
		p.cursor = step.Present
	case step.Start != nil:
		p.cursor = step.Start
	default:
		p.cursor = space.Decode(slices.Repeat([]float64{0.5}, len(space)))
	}
}

// concealed reports whether the method's next point is kept from the user.
func (p *sandboxPage) concealed() bool { return p.Game.On() || p.poll.on() && !p.poll.shown }

const arrowKeys = "left right up down shift+left shift+right shift+up shift+down"

func (p *sandboxPage) cursorBindings() []widget.Binding {
	leave := widget.Binding{Keys: "esc p", Label: "esc", Hint: "cancel", Do: widget.Do(func() { p.cursor = nil })}
	if p.Playing() {
		leave = widget.Binding{Keys: "esc", Label: "esc", Hint: "give up", Do: widget.Do(func() { p.cursor = nil; p.Restart() })}
	}
	return []widget.Binding{
		p.arrowBinding(),
		{Keys: "enter space", Label: "enter", Hint: "measure here", Do: widget.Do(func() {
			if p.report(p.Place(p.cursor)); !p.Playing() {
				p.cursor, p.hideTruth = nil, p.hideTruth && !p.Game.On()
			}
		})},
		leave,
		{Keys: "v", Label: "v", Hint: "view", Off: len(p.Chapter.Pictures) < 2 || p.concealed(), Do: widget.Do(func() { p.picture++ })},
		{Label: "shift", Hint: "finer"},
	}
}

func (p *sandboxPage) arrowBinding() widget.Binding {
	return widget.Binding{Keys: arrowKeys, Label: "← → ↑ ↓", Hint: "move", Do: func(key tea.KeyPressMsg) { p.cursor = moved(p.Function.Space(), p.cursor, key) }}
}

// moved is a cursor after an arrow key. With one knob, up and down are long strides.
func moved(space engine.Space, x engine.Point, key tea.KeyPressMsg) engine.Point {
	// A stride is about one cell of an 80 by 24 screen.
	knob, stride := 0, 1.0/64
	if len(space) > 1 {
		stride = 1.0 / 24
	}
	if key.Code == tea.KeyUp || key.Code == tea.KeyDown {
		if knob = min(len(space)-1, 1); knob == 0 {
			stride *= 8
		}
	}
	if key.Mod.Contains(tea.ModShift) {
		stride /= 8
	}
	v := &space[knob]
	stride = max(stride*(v.High-v.Low), v.Step)
	if key.Code == tea.KeyLeft || key.Code == tea.KeyDown {
		stride = -stride
	}
	x = slices.Clone(x)
	x[knob] = v.Round(min(max(x[knob]+stride, v.Low), v.High))
	return x
}

func (p *sandboxPage) use(f *sandbox.Function) {
	p.SetFunction(f)
	p.hideTruth, p.picture = f.Hidden, 0
}

func (p *sandboxPage) useHidden(knobs int) {
	p.draws++
	p.use(sandbox.Hidden(knobs, p.Seed()+p.draws))
}

var hiddenRows = []row{{"hidden", "a new random function of x"}, {"hidden-2d", "a new random function of x and y"}}

func (p *sandboxPage) askFunction() {
	rows := append([]row{{"formula", "type your own, in x, or in x and y"}}, hiddenRows...)
	for _, entry := range sandbox.Builtins {
		rows = append(rows, row{entry.Name, entry.Summary})
	}
	p.prompt = prompt{title: "Function", rows: rows, accept: func(p *sandboxPage, answer prompt) error {
		if answer.chosen == 0 {
			p.askFormula()
		} else if answer.chosen <= len(hiddenRows) {
			p.useHidden(answer.chosen)
		} else if f, err := sandbox.Builtin(rows[answer.chosen].name, p.Seed()); err != nil {
			return err
		} else {
			p.use(f)
		}
		return nil
	}}
}

func (p *sandboxPage) askFormula() {
	p.prompt = prompt{
		title: "A formula in x, or in x and y", typed: true,
		rows: []row{{"formula", p.Function.Formula}, {"range", cmp.Or(p.Function.Range, sandbox.DefaultRange)}},
		accept: func(p *sandboxPage, answer prompt) error {
			f, err := sandbox.Formula(answer.rows[0].text, answer.rows[1].text)
			if err == nil {
				p.use(f)
			}
			return err
		},
	}
	p.prompt.choose(0)
}

func (p *sandboxPage) askMethod() {
	p.prompt = prompt{title: "Method", accept: func(p *sandboxPage, answer prompt) error {
		measured := p.Step.Evaluations
		err := p.SetMethod(answer.rows[answer.chosen].name)
		p.notice, p.picture = strings.TrimSpace(p.consequences(p.Method, measured)), 0
		return err
	}}
	for i, spec := range p.Methods() {
		p.prompt.rows = append(p.prompt.rows, row{spec.Name, spec.Summary})
		if spec.Name == p.Method {
			p.prompt.chosen = i
		}
	}
}

func (p *sandboxPage) askGame() {
	rows := hiddenRows
	if len(p.Function.Space()) <= 2 {
		rows = append(slices.Clip(rows), row{"this one", p.Function.Chapter.Title})
	}
	p.prompt = prompt{title: "A game against " + p.Method + ", on which function?", rows: rows, accept: func(p *sandboxPage, answer prompt) error {
		if answer.chosen < len(hiddenRows) {
			p.useHidden(1 + answer.chosen)
		}
		p.Play()
		p.hideTruth, p.poll = true, poll{}
		return nil
	}}
}

// worked brings a sandbox page whose sandbox was worked out as job number job.
type worked struct {
	job  int
	page sandboxPage
	err  error
}

// mostWaiting bounds the keys that wait for a job. It has room for a formula that is typed ahead.
const mostWaiting = 256

// working is the notice of a slow job. No keys wait for one, or a held key would leave minutes of work.
const working = "Working it out."

// openSandbox turns to a sandbox, once it has been worked out.
func (s *screen) openSandbox(page sandboxPage) tea.Cmd {
	page.from, page.notice, s.playing = s.showing, "", false
	s.showing, s.box = playPage, sandboxPage{from: page.from}
	return s.workOut(page)
}

// leaveForSandbox opens the sandbox on the chapter's first run or its last, at a step.
func (s *screen) leaveForSandbox(last bool, step int, poll poll) tea.Cmd {
	if s.runs == nil {
		return nil
	}
	i := 0
	if last {
		i = len(s.runs) - 1
	}
	steps := s.runs[i][:min(step+1, len(s.runs[i]))]
	return s.openSandbox(sandboxPage{Sandbox: sandbox.FromLesson(s.current(), s.current().Runs[i], steps), hideTruth: s.hideTruth || poll.on(), poll: poll})
}

// workOut has a changed page worked out in the background. The old one stays on the screen meanwhile.
func (s *screen) workOut(page sandboxPage) tea.Cmd {
	ctx, job := s.beginJob()
	work, slow := s.work, page.Slow()
	if s.working = true; slow {
		s.box.notice = working
	}
	return func() tea.Msg {
		err := work(ctx, slow, func(ctx context.Context) (err error) {
			page.Sandbox, err = page.Work(ctx)
			return err
		})
		return worked{job, page, err}
	}
}

// take shows a page that was worked out, and goes on with the keys that have waited for it.
func (s *screen) take(done worked) tea.Cmd {
	if done.job != s.job {
		return nil
	}
	waiting := s.waiting
	s.working, s.waiting = false, nil
	if done.err != nil {
		s.box.notice = "Not done: " + done.err.Error() + "."
		return nil
	}
	before := s.box
	if s.box = done.page; s.box.poll.on() && (s.box.Function != before.Function || s.box.Measured() != before.Measured()) {
		s.box.poll = newPoll()
	}
	if s.box.Playing() && s.box.cursor == nil {
		s.box.takeCursor()
	}
	var cmds []tea.Cmd
	for _, msg := range waiting {
		_, cmd := s.Update(msg)
		cmds = append(cmds, cmd)
	}
	return tea.Batch(cmds...)
}

// inSandbox takes a key or pasted text. While a job is under way they wait for it, but for a first q or esc.
func (s *screen) inSandbox(msg tea.Msg) tea.Cmd {
	key, isKey := msg.(tea.KeyPressMsg)
	page, name := s.box, key.String()
	switch {
	case name == "q" && s.waiting == nil && !page.prompt.typed:
		return s.leave()
	case name == "esc" && s.waiting == nil && !page.modal():
		s.beginJob()
		s.showing = page.from
	case s.working && page.notice != working && len(s.waiting) < mostWaiting:
		s.waiting = append(s.waiting, msg)
	case s.working, page.Stale():
	case isKey:
		if page.notice = ""; name == "c" && s.lecturing && !page.modal() {
			page.ask()
		} else {
			page.press(key)
		}
		if page.Stale() {
			return s.workOut(page)
		}
		s.box = page
	default:
		s.box.prompt.replace(page.prompt.caret, page.prompt.caret, strings.TrimSpace(msg.(tea.PasteMsg).Content))
	}
	return nil
}
