package tui

import (
	"context"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions/race"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/terminal"
)

// Race shows a race, with pace seconds between its rounds, until it is left or ctx ends. It returns
// the last board shown.
func Race(ctx context.Context, config race.Config, pace float64, opts Options) (*race.Board, error) {
	r := &raceScreen{ctx: ctx, display: terminal.NewDisplay(opts.ASCII), config: config, pace: pace}
	if err := r.restart(config.Seed); err != nil {
		return nil, err
	}
	defer func() { r.cancel() }()
	err := terminal.Show(ctx, r)
	if r.interrupted {
		err = ErrInterrupted
	}
	return r.board, err
}

// raceScreen drives a race and draws its board.
type raceScreen struct {
	ctx         context.Context
	display     *terminal.Display
	config      race.Config
	pace        float64
	notice      string
	interrupted bool
	// regret says what the chart measures on this problem.
	regret string

	race   *race.Race
	cancel context.CancelFunc
	board  *race.Board
	// busy is true while a round runs in the background, and nothing else may touch the race.
	// single asks for one round in a pause.
	busy, paused, single bool
	began                time.Time
	// timer numbers the waits, so that only the newest starts a round.
	timer int
}

type (
	roundDone struct {
		race  *race.Race
		board *race.Board
	}
	roundDue int
)

func (r *raceScreen) restart(seed uint64) error {
	ctx, cancel := context.WithCancel(r.ctx)
	config := r.config
	config.Seed = seed
	fresh, err := race.New(ctx, config)
	if err != nil {
		cancel()
		return err
	}
	if def, err := builtin.New(config.Problem, seed); err == nil {
		r.regret = format.RegretMeaning(&def.Problem)
	}
	if r.cancel != nil {
		r.cancel()
	}
	r.race, r.cancel, r.board, r.busy, r.paused, r.single = fresh, cancel, fresh.Board(), false, false, false
	return nil
}

func (r *raceScreen) Init() tea.Cmd { return tea.Batch(tea.RequestBackgroundColor, r.advance()) }

// advance starts the next round, or the wait for it. At full speed a frame's worth are run at once.
func (r *raceScreen) advance() tea.Cmd {
	r.timer++
	if r.busy || r.board.Done || r.paused && !r.single {
		return nil
	}
	if wait, timer := time.Duration(r.pace*float64(time.Second))-time.Since(r.began), r.timer; wait > 0 && !r.single {
		return tea.Tick(wait, func(time.Time) tea.Msg { return roundDue(timer) })
	}
	contest, began, hurry := r.race, time.Now(), r.pace == 0 && !r.single
	r.busy, r.single, r.began = true, false, began
	return func() tea.Msg {
		contest.Step()
		for hurry && !contest.Done() && time.Since(began) < framePeriod {
			contest.Step()
		}
		return roundDone{contest, contest.Board()}
	}
}

func (r *raceScreen) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case roundDone:
		if msg.race == r.race {
			r.board, r.busy = msg.board, false
			return r, r.advance()
		}
	case roundDue:
		if int(msg) == r.timer {
			return r, r.advance()
		}
	case tea.KeyPressMsg:
		return r, r.press(msg.String())
	default:
		r.display.Update(msg)
	}
	return r, nil
}

func (r *raceScreen) press(name string) tea.Cmd {
	var err error
	r.notice = ""
	switch name {
	case "q", "esc", "ctrl+c":
		r.interrupted = name == "ctrl+c"
		return tea.Quit
	case "space", "p":
		r.paused = !r.paused
	case "s", "right":
		r.paused, r.single = true, true
	case "+", "=", "-", "_":
		r.pace, r.notice = nextPace(r.pace, name == "+" || name == "=")
	case "n":
		err = r.restart(r.board.Seed + 1)
	case "r":
		err = r.restart(r.board.Seed)
	}
	if err != nil {
		r.notice = format.Sentence(err.Error())
	}
	return r.advance()
}

func (r *raceScreen) View() tea.View {
	return tea.View{Content: r.display.Page(r.draw).String(), AltScreen: true}
}
