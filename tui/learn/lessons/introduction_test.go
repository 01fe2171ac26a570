package lessons

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/internal/testlength"
)

// abbreviation matches a word with two capitals, such as SOO, BaMSOO or GP-OO.
var abbreviation = regexp.MustCompile(`\b[A-Z][a-z]*[A-Z]\w*(-[A-Z]+\b)?`)

func TestEveryAbbreviationIsSpelledOutAtItsFirstUse(t *testing.T) {
	for _, lesson := range All() {
		// This is the order of reading. The title stands alone in menus.
		text := []string{lesson.Title, lesson.About, lesson.Differences}
		for _, c := range lesson.Chapters {
			text = append(text, c.Title, c.Text, c.Moral)
			for _, run := range c.Runs {
				text = append(text, run.Label)
			}
			if testlength.Full() {
				for _, step := range slices.Concat(recording(t, c)...) {
					text = append(text, step.Why)
				}
			}
		}
		text = append(text, lesson.Question, lesson.Answer)
		all, seen := strings.Join(text, " ")+" ", map[string]bool{}
		for _, at := range abbreviation.FindAllStringIndex(all, -1) {
			word := all[at[0]:at[1]]
			if !seen[word] && !(strings.HasSuffix(all[:at[0]], "(") && all[at[1]] == ')') {
				t.Errorf("%s uses %s before it has said \"its full name (%s)\"", lesson.Name, word, word)
			}
			seen[word] = true
		}
	}
}

// departures lists, as "method:key=value/default", where a lesson's runs leave their methods' defaults,
// or those of the preset that they name. A default that is fitted, or follows a rule, is empty.
func departures(t *testing.T, lesson Lesson) string {
	found := map[string]bool{}
	for _, c := range lesson.Chapters {
		for _, run := range c.Runs {
			spec, err := methods.Find(run.Method)
			if err != nil {
				t.Fatal(err)
			}
			given, preset, name := run.Given(), engine.Settings{}, run.Method
			if given.AsPublished() {
				preset, name = engine.Settings{engine.PresetKey: engine.PaperPreset}, "paper"
			}
			defaults := spec.Complete(preset)
			for key, value := range given {
				if value != defaults[key] {
					found[name+":"+key+"="+value+"/"+defaults[key]] = true
				}
			}
		}
	}
	return strings.Join(slices.Sorted(maps.Keys(found)), " ")
}

// described holds the departures that each lesson's Differences were written for.
var described = map[string]string{
	"gp": `paper:amplitude=0.5/ paper:beta=0.1/2 paper:lengthscale=0.02/ paper:lengthscale=0.1/ paper:line_max=1000/15
		paper:line_min=1000/5 paper:noise=0.15/ paper:noise=0/ paper:oracle=coordinate/random`,
	"linebo": `linebo:amplitude=0.5/ linebo:beta=1/3 linebo:kernel=rbf/matern52 linebo:lengthscale=0.25/ linebo:line_max=3/2
		linebo:line_min=3/1 linebo:noise=0.01/ linebo:oracle=coordinate/mixed linebo:probes=2/ linebo:reach=100/0.8
		paper:amplitude=0.5/ paper:beta=1/2 paper:lengthscale=0.25/ paper:line_max=3/15 paper:line_min=3/5
		paper:noise=0.01/ paper:oracle=coordinate/random paper:oracle=descent/random paper:probes=2/
		paper:reach=100/1000`,
	"safety": `paper:amplitude=0.7/ paper:kernel=matern52/rbf paper:lengthscale=0.2/ paper:lengthscale=3/ paper:line_max=1/15
		paper:line_min=1/5 paper:oracle=coordinate/random paper:reach=100/1000 paper:safety_beta=3/2
		safe-linebo:amplitude=0.7/ safe-linebo:beta=2/3 safe-linebo:line_max=1/2 safe-linebo:oracle=coordinate/mixed
		safe-linebo:reach=100/0.8`,
	"soo":   `bamsoo:beta=2/ bamsoo:depth=2/1 bamsoo:lengthscale=0.06/ soo:children=2/3`,
	"gp-oo": `gp-oo:beta=0.04/ gp-oo:beta=9/ gp-oo:lengthscale=0.06/0.2 gp-oo:scale=0.25/`,
	"lipschitz": `bo:acquisition=ucb/ei bo:beta=20/2 bo:excursion=0/3 bo:initial=2/ bo:kernel=rbf/matern52 bo:lengthscale=0.05/
		lbo:acquisition=ucb/ei lbo:beta=20/2 lbo:beta=3/2 lbo:bounds=truncate/reject lbo:initial=2/
		lbo:kernel=rbf/matern52 lbo:lengthscale=0.05/ lbo:lipschitz=1/ lbo:lipschitz=7/ lbo:random_every=0/4`,
	"embeddings": `alebo:embedding=2/ alebo:initial=8/10 alebo:samples=5/25 rembo:embedding=2/ rembo:initial=8/2
		rembo:projections=1/4`,
}

func TestDifferencesFollowTheLessonsAndTheDefaults(t *testing.T) {
	for _, lesson := range All() {
		got := departures(t, lesson)
		if got != strings.Join(strings.Fields(described[lesson.Name]), " ") {
			t.Errorf("%s or a default has changed. Make its Differences true, then record:\n%s", lesson.Name, got)
		}
		if lesson.About == "" || got != "" && lesson.Differences == "" {
			t.Errorf("%s lacks its About or its Differences", lesson.Name)
		}
	}
}

func TestTranscriptsBeginWithTheIntroduction(t *testing.T) {
	text, err := safetyLesson().Transcript(t.Context(), true)
	if err != nil {
		t.Fatal(err)
	}
	introduction, _, _ := strings.Cut(strings.Join(strings.Fields(text), " "), "Chapter 1")
	for _, want := range []string{"(SafeLineBO)", "Kirschner, Mutny, Hiller, Ischebeck and Krause (2019). Adaptive and Safe", "its authors' code has 2"} {
		if !strings.Contains(introduction, want) {
			t.Errorf("%q is not in: %s", want, introduction)
		}
	}
}

func TestATranscriptNamesBothReadingsAndEndsWithTheQuestion(t *testing.T) {
	lesson := safetyLesson()
	text, err := lesson.Transcript(t.Context(), false)
	if err != nil {
		t.Fatal(err)
	}
	text = strings.Join(strings.Fields(text), " ")
	crossing := recording(t, lesson.Chapters[1])[1][1]
	truly := lesson.Chapters[1].Problem.Truth.Readings(crossing.Next.X)
	if want := fmt.Sprintf("%s Readings: gain %.3f, loss %.3f.", crossing.Why, truly[gain], truly[loss]); !strings.Contains(text, want) {
		t.Errorf("%q is not in: %s", want, text)
	}
	if !strings.HasSuffix(text, lesson.Question+" The answer: "+lesson.Answer) {
		t.Errorf("the question does not end: %s", text)
	}
}
