package learn

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"

	tea "charm.land/bubbletea/v2"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/internal/testlength"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/internal/tuitest"
	"github.com/vernier/vernier/tui/learn/lessons"
	"github.com/vernier/vernier/tui/learn/sandbox"
)

func newTestSandbox(t testing.TB, function, method string) testScreen {
	p := newTestScreen(t, "", 80, 24, false)
	f, err := sandbox.Find(function, sandbox.DefaultRange, 1)
	if err != nil {
		t.Fatal(err)
	}
	box, err := sandbox.New(f, method, nil, 1)
	if err != nil {
		t.Fatal(err)
	}
	p.Update(p.openSandbox(sandboxPage{Sandbox: box, hideTruth: f.Hidden})())
	return p
}

func (p testScreen) typeIn(text string) {
	for _, r := range text {
		p.Update(tea.KeyPressMsg{Code: r, Text: string(r)})
	}
}

func (p testScreen) lacks(t *testing.T, unwanted ...string) {
	t.Helper()
	for _, text := range unwanted {
		if strings.Contains(p.text(), text) {
			t.Errorf("%q is on the screen:\n%s", text, p.text())
		}
	}
}

func (p testScreen) points() (xs []float64) {
	for _, m := range p.box.Step.Measurements {
		xs = append(xs, m.X...)
	}
	return xs
}

func TestEveryMethodStepsThereAndBackInTheSandbox(t *testing.T) {
	for _, function := range []string{"x*sin(16*x)", "sin(9*x)*cos(7*y)+x"} {
		for _, spec := range testlength.Some(newTestSandbox(t, function, "").box.Methods(), 6) {
			p := newTestSandbox(t, function, spec.Name)
			p.keys("right right right right right")
			before, next := p.text(), p.box.Step.Next.X
			p.keys("right")
			p.shows(t, "6 measurements", spec.Name)
			p.lacks(t, "appears here", "Not done")
			if last := p.box.Step.Measurements[5]; !slices.Equal(last.X, next) {
				t.Errorf("%s showed %v, and measured %v", spec.Name, next, last.X)
			}
			if p.keys("left"); p.text() != before {
				t.Errorf("a step back from\n%s\nshows\n%s", before, p.text())
			}
		}
	}
}

func TestAFormulaIsTypedOnTheScreenAndABadOneExplainedInPlace(t *testing.T) {
	p := newTestSandbox(t, "sines", "")
	p.keys("right f enter")
	for formula, complaint := range map[string]string{
		"sin(x": "a bracket or a value is missing", "2x+1": "write 2*x for 2x", "e^x": "write exp(x)", "x+z": `not "z"`, "sqr(x)": "no function sqr",
		"log(-1-x)": "has no value in the range 0..1", "3": "use x in it", "x[1]": "single numbers", "": "is empty", strings.Repeat("x+", 200) + "x": "may have 200",
	} {
		p.Update(tea.KeyPressMsg{Code: 'u', Mod: tea.ModCtrl})
		p.Update(tea.PasteMsg{Content: formula})
		p.keys("enter")
		if p.shows(t, "sines", "1 measurement"); !strings.Contains(p.box.prompt.problem, complaint) {
			t.Errorf("%q: %q", formula, p.box.prompt.problem)
		}
	}
	p.Update(tea.KeyPressMsg{Code: 'u', Mod: tea.ModCtrl})
	p.typeIn("f(x) = sqrt(x - x^2")
	p.keys("left left left left left left")
	p.typeIn(")")
	p.keys("down backspace backspace backspace backspace")
	p.typeIn("4..1")
	p.keys("enter")
	p.shows(t, `The range cannot be "4..1"`)
	p.typeIn("0")
	p.keys("enter right")
	p.shows(t, "Sandbox sqrt(x) - x^2", "1 measurement")
	if m := p.box.Step.Measurements[0]; m.X[0] < 4 || m.Objective != math.Sqrt(m.X[0])-m.X[0]*m.X[0] {
		t.Errorf("read %v at %v", m.Objective, m.X)
	}
}

func TestAFormulaWithGapsAndPolesIsSearched(t *testing.T) {
	for _, formula := range []string{"sqrt(x-0.5)", "1/(x-0.5)", "exp(900*x)", "x > 0.5", "0*x", "log(x*y-0.2)"} {
		for _, method := range []string{"bo", "soo", "safe-linebo"} {
			p := newTestSandbox(t, formula, method)
			p.keys("right right right right n right")
			p.lacks(t, "Not done", "NaN", "Inf")
		}
	}
}

func TestTheKeysChangeTheBandAndKeepThePoints(t *testing.T) {
	p := newTestSandbox(t, "x*sin(16*x)", "bo")
	p.keys("l right right right right")
	width := func() float64 {
		s := p.box.Step.Recorded(plots.SectionKind).Section
		return floats.Sum(s.Upper) - floats.Sum(s.Lower)
	}
	points, first := p.points(), width()
	if p.keys("b"); math.Abs(width()/first-1.5) > 1e-9 {
		t.Errorf("beta 3 after 2 widens the band by %v", width()/first)
	}
	p.shows(t, "beta 3", "3 × doubt")
	exact := p.box.Step.Measurements[3].Objective
	if p.keys("B n n n n"); p.box.Step.Measurements[3].Objective == exact || p.box.Step.Problem.Noise["f"] != 0.1 {
		t.Errorf("noise %v left the reading at %v", p.box.Step.Problem.Noise, exact)
	}
	if p.keys("d l"); width() != first || !slices.Equal(p.points(), points) {
		t.Errorf("back at the first settings, the band is %v and not %v, with points %v", width(), first, p.points())
	}
	mean := p.box.Step.Recorded(plots.SectionKind).Section.Mean
	if p.keys("L"); slices.Equal(p.box.Step.Recorded(plots.SectionKind).Section.Mean, mean) {
		t.Error("another lengthscale gives the same mean")
	}
}

func TestTheOracleTurnsTheLine(t *testing.T) {
	p := newTestSandbox(t, "sin(9*x)*cos(7*y)+x", "linebo")
	p.keys("right right right right right right o")
	if line := p.box.Step.Line; line.Oracle != "random" || line.Knob >= 0 {
		t.Errorf("the random oracle gives %+v", line)
	}
	if p.keys("o"); p.box.Step.Line.Knob < 0 {
		t.Errorf("the coordinate oracle gives the direction %v", p.box.Step.Line.Direction)
	}
}

func TestATreeIsGrownAgainUnderNewSettings(t *testing.T) {
	late, early := newTestSandbox(t, "sines", "gp-oo"), newTestSandbox(t, "sines", "gp-oo")
	steps := strings.Repeat("right ", 15)
	late.keys(steps)
	before := late.points()
	late.keys("b B B B B")
	early.keys("b B B B B " + steps)
	if !slices.Equal(late.points(), early.points()) || slices.Equal(late.points(), before) {
		t.Errorf("changed at the end: %v; at the start: %v; not at all: %v", late.points(), early.points(), before)
	}
}

func TestALimitMakesTheRunASafeOne(t *testing.T) {
	p := newTestSandbox(t, "x*sin(16*x)", "bo")
	p.keys("right s")
	p.shows(t, "safe-linebo takes over", "begins again")
	p.keys("right right right right right right")
	room := func() float64 { return p.box.Step.Line.SafeHigh - p.box.Step.Line.SafeLow }
	wide := room()
	if p.keys("s s"); !(room() < wide) || p.box.Step.Violations > 0 {
		t.Errorf("a tighter limit takes the safe interval from %v to %v, with %d crossings", wide, room(), p.box.Step.Violations)
	}
	p.keys("p up enter")
	p.shows(t, "LIMIT CROSSED", "Go back to the best safe point")
	p.keys("r right s s s s s")
	p.shows(t, "No point is known to be safe")
	p.keys("d " + strings.Repeat("S ", 10))
	p.shows(t, "limit none", "linebo takes over")
}

func TestAPlacedPointIsSetBesideTheMethods(t *testing.T) {
	p := newTestSandbox(t, "x*sin(16*x)", "bo")
	p.keys("right right right right")
	its := p.box.Step.Next.X[0]
	p.keys("p left left enter")
	x := its - 2.0/64
	p.shows(t, fmt.Sprintf("Your point, x = %.3f", x), fmt.Sprintf("bo would have gone here: best optimistic bound: x = %.3f", its))
	if m := p.box.Step.Measurements[4]; math.Abs(m.Objective-x*math.Sin(16*x)) > 1e-9 {
		t.Errorf("read %v at %v", m.Objective, m.X)
	}
}

func TestAWholeGame(t *testing.T) {
	// The top of this function is 1, at the cursor's first place. Its lowest value is at the left end.
	for moves, verdict := range map[string]string{"": "You win.", "down down down down": "You lose."} {
		p := newTestSandbox(t, "exp(-20*abs(x-0.5))", "bo")
		p.keys("g up enter " + moves)
		for round := range 8 {
			p.shows(t, fmt.Sprintf("round %d of 8", round+1))
			if p.keys("t l"); !p.box.hideTruth || p.box.panels()[0].step.Next != nil {
				t.Fatalf("the game shows too much:\n%s", p.text())
			}
			p.keys("enter")
		}
		rival := p.box.Game.Rival
		p.shows(t, verdict, "you", "bo", "truth")
		said := regexp.MustCompile(`that of bo ([\d.]+\d)`).FindStringSubmatch(strings.Join(strings.Fields(p.text()), " "))
		if its, _ := strconv.ParseFloat(said[1], 64); rival.Evaluations != 8 || math.Abs(its-rival.BestReading()) > 1e-3 {
			t.Errorf("after %d measurements bo has %v, and is said to have %v", rival.Evaluations, rival.BestReading(), its)
		}
	}
}

func TestAHiddenFunctionIsNewEachTimeAndNotDrawn(t *testing.T) {
	p := newTestSandbox(t, "hidden", "bo")
	p.keys("right")
	first := p.box.Step.Measurements[0].Objective
	p.keys("f h enter right")
	if p.lacks(t, "⠒⠒ truth"); p.box.Step.Measurements[0].Objective == first {
		t.Error("the same function came twice")
	}
	p.keys("t")
	p.shows(t, "⠒⠒ truth")
}

func TestEveryLessonCanBeLeftForTheSandboxAtItsStep(t *testing.T) {
	for _, lesson := range testlength.Some(lessons.All(), 4) {
		p := newTestScreen(t, "", 80, 24, false)
		p.lesson, _ = lessons.Find(p.lessons, lesson.Name)
		for chapter := range testlength.Some(lesson.Chapters, 1) {
			p.Update(p.open(p.lesson, chapter)())
			for i, steps := range p.runs {
				p.seek(7)
				page := p.text()
				p.keys([]string{"x", "X"}[i])
				was, is := steps[7], p.box.Step
				for k, m := range was.Measurements {
					if got := is.Measurements[k]; !slices.Equal(got.X, m.X) || got.Objective != m.Objective {
						t.Errorf("%s: measurement %d is %v at %v, and was %v at %v", p.current().Title, k, got.Objective, got.X, m.Objective, m.X)
					}
				}
				// The default lines fit their model from the last fit, and the sandbox from none.
				if was.Settings["preset"] != "default" && !floats.EqualApprox(is.Next.X, was.Next.X, 1e-3) {
					t.Errorf("%s, %s: the next point is %v, and was %v", lesson.Name, p.current().Title, is.Next.X, was.Next.X)
				}
				p.keys("right p right enter")
				p.shows(t, "9 measurements")
				if p.keys("esc"); p.text() != page {
					t.Errorf("back in the lesson:\n%s", p.text())
				}
			}
		}
	}
}

func TestKeysWaitForAJobInOrder(t *testing.T) {
	p := newTestSandbox(t, "sines", "soo")
	_, job := p.Update(tuitest.Key("right"))
	for key := range strings.FieldsSeq("right f enter s q") {
		if _, cmd := p.Update(tuitest.Key(key)); cmd != nil {
			t.Fatalf("%s did not wait", key)
		}
	}
	for job != nil {
		_, job = p.Update(job())
	}
	p.shows(t, "2 measurements", "formula sq")
}

func TestNoKeyWaitsForASlowJob(t *testing.T) {
	p := newTestScreen(t, "embeddings", 80, 24, false)
	p.keys("x")
	_, job := p.Update(tuitest.Key("right"))
	p.Update(tuitest.Key("right"))
	p.shows(t, "Working it out")
	if _, next := p.Update(job()); next != nil {
		t.Error("the second key was kept")
	}
	p.shows(t, "1 measurement")
	p.lacks(t, "Working")
}

func TestNoKeysBreakTheSandbox(t *testing.T) {
	keys := strings.Fields("right right right left up down enter enter esc p f m g r t v l L b B n N s S o a k u d ? x")
	rapid.Check(t, func(r *rapid.T) {
		p := newTestSandbox(t, rapid.SampledFrom([]string{"x*sin(16*x)", "branin"}).Draw(r, "function"), rapid.SampledFrom([]string{"bo", "soo", "linebo"}).Draw(r, "method"))
		p.Update(tea.EnvMsg{"VERNIER_ASCII=1"})
		p.Update(tea.WindowSizeMsg{Width: rapid.IntRange(50, 130).Draw(r, "w"), Height: rapid.IntRange(14, 45).Draw(r, "h")})
		for _, key := range rapid.SliceOfN(rapid.SampledFrom(keys), 4, testlength.Count(6, 40)).Draw(r, "keys") {
			if key != "esc" || p.box.modal() {
				p.keys(key)
			}
			if text := p.text(); strings.Contains(text, "Not done") || strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
				r.Fatal(text)
			}
		}
	})
}
