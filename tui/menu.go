package tui

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions/catalog"
	"github.com/vernier/vernier/sessions/race"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/learn/lessons"
)

// Choice is what was picked from the menu: a lesson, a race, the set-up of one's own problem, something
// to do with earlier runs, or else a run.
type Choice struct {
	// These name journals.
	Resume, Replay, From string
	Compare              []string

	SetUp           bool
	Lesson          string
	Race            *race.Config
	Problem, Method string
	// Unsafe says that the run is to have safety off.
	Unsafe bool
}

// menu lists what a newcomer can start. Its methods are judged against one built-in problem.
type menu struct {
	problem string
	task    engine.Task
	pages   []*menuPage
	page    int
	// entered names the methods that are ticked for the race.
	entered []string
	// runs are the items of their page, and ticked holds the journals to compare.
	runs   []catalog.Run
	ticked []string
	notice string
}

type menuPage struct {
	name, title, verb string
	items             []menuItem
	at                int
	position          widget.Scroll
}

type menuItem struct {
	name, summary string
	// refusal says why the item cannot be chosen; unsafe, that it can only with safety off.
	refusal         string
	unsafe, running bool
}

// The pages, in order. The race's first item is its start button.
const (
	problemsPage = iota
	methodsPage
	lessonsPage
	racePage
	setUpPage
	runsPage
)

func newMenu(problem string, task engine.Task, method string) *menu {
	u := &menu{problem: problem, task: task, pages: []*menuPage{
		{name: "Problems", title: "Choose a simulated problem to tune.", verb: "tune it"},
		{name: "Methods", title: "Choose a method to tune " + problem + " with.", verb: "start"},
		{name: "Lessons", title: "Choose a lesson: each runs the real engine, a step at a time.", verb: "open"},
		{name: "Race", title: "Race two to four methods on " + problem + ".", verb: "tick"},
		{name: "Set up", title: "Tune something of your own.", verb: "begin", items: []menuItem{
			{name: "Set up your own problem", summary: "answer questions, or start from a table"},
		}},
		{name: "Runs", title: "Choose an earlier run.", verb: "replay"},
	}}
	add := func(page int, item menuItem) {
		p := u.pages[page]
		if item.running {
			p.at = len(p.items)
		}
		p.items = append(p.items, item)
	}
	for _, entry := range builtin.Names() {
		add(problemsPage, menuItem{name: entry.Name, summary: entry.Summary, running: entry.Name == problem})
	}
	for _, lesson := range lessons.All() {
		add(lessonsPage, menuItem{name: lesson.Name, summary: lesson.Title})
	}
	add(racePage, menuItem{name: "Start the race", summary: "the ticked methods, in step, on the same seed"})
	for _, spec := range methods.All() {
		item := judgeMethod(spec, task)
		add(racePage, item)
		item.running = spec.Name == method
		add(methodsPage, item)
	}
	for _, entrant := range race.Rivals(task) {
		u.entered = append(u.entered, entrant.Method)
	}
	return u
}

func judgeMethod(spec engine.Spec, task engine.Task) menuItem {
	item := menuItem{name: spec.Name, summary: spec.Summary, unsafe: task.Safe && !spec.Abilities.Safe}
	task.Safe = task.Safe && !item.unsafe
	if _, err := methods.Choose(spec.Name, task, nil); err != nil {
		item.refusal = err.Error()
	}
	return item
}

// press returns a choice if the key made one.
func (u *menu) press(name string) *Choice {
	p := u.pages[u.page]
	u.notice = ""
	switch number, _ := strconv.Atoi(name); {
	case number >= 1 && number <= len(u.pages):
		u.page = number - 1
	case name == "tab" || name == "right":
		u.page = (u.page + 1) % len(u.pages)
	case name == "shift+tab" || name == "left":
		u.page = (u.page + len(u.pages) - 1) % len(u.pages)
	case widget.IsScrollKey(name):
		p.position.Total = len(p.items)
		p.at = min(max(p.at+p.position.Stride(name), 0), len(p.items)-1)
	case u.page == runsPage:
		return u.pressOnRun(name)
	case name == "s" && u.page == racePage:
		return u.startRace()
	case name == "enter" || name == "space":
		return u.pick(p.items[p.at])
	}
	return nil
}

func (u *menu) pick(item menuItem) *Choice {
	switch {
	case item.refusal != "":
		u.notice = fmt.Sprintf("%s cannot tune %s: choose another method or problem.", item.name, u.problem)
	case u.page == setUpPage:
		return &Choice{SetUp: true}
	case u.page == problemsPage:
		return &Choice{Problem: item.name}
	case u.page == methodsPage:
		return &Choice{Problem: u.problem, Method: item.name, Unsafe: item.unsafe}
	case u.page == lessonsPage:
		return &Choice{Lesson: item.name}
	case u.pages[racePage].at == 0:
		return u.startRace()
	case slices.Contains(u.entered, item.name):
		u.entered = slices.DeleteFunc(u.entered, func(name string) bool { return name == item.name })
	case len(u.entered) == race.MaxEntrants:
		u.notice = "A race has room for four: untick one first."
	default:
		u.entered = append(u.entered, item.name)
	}
	return nil
}

func (u *menu) startRace() *Choice {
	if len(u.entered) < 2 {
		u.notice = "A race needs two methods: tick another."
		return nil
	}
	config := &race.Config{Problem: u.problem, Seed: u.task.Seed, AllowUnsafe: true}
	for _, name := range u.entered {
		config.Entrants = append(config.Entrants, race.Entrant{Label: name, Method: name})
	}
	return &Choice{Race: config}
}
