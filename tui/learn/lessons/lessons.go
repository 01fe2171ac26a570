// Package lessons holds what `vernier learn` teaches: the chapters, the runs that they make, and the
// sentence that explains each step. It draws nothing.
package lessons

import (
	"fmt"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
)

// Lesson is a few chapters on one idea.
type Lesson struct {
	// Name is what `vernier learn` takes. Title stands alone in menus, so it has no abbreviations.
	Name, Title string
	// About gives the idea, and spells out every abbreviation of the lesson.
	About  string
	Papers []Paper
	// Differences says where the lesson's runs leave the methods' defaults. A test notices if either changes.
	Differences string
	Chapters    []Chapter
	// Question is put to the class after the last chapter.
	Question, Answer string
}

// Passage is a part of the text before or after the chapters. An introduction's first has no heading.
type Passage struct {
	Heading    string
	Paragraphs []string
}

// Introduction is what comes before the chapters, in ASCII if that is asked for.
func (l Lesson) Introduction(ascii bool) []Passage {
	passages := []Passage{{"", []string{l.About}}}
	if len(l.Papers) > 0 {
		papers := Passage{Heading: "Sources"}
		for _, paper := range l.Papers {
			papers.Paragraphs = append(papers.Paragraphs, spell(paper.String(), ascii))
		}
		passages = append(passages, papers)
	}
	if l.Differences != "" {
		passages = append(passages, Passage{"How this differs from a real run", []string{l.Differences}})
	}
	return passages
}

// Closing is what comes after the chapters: the question, and then its answer.
func (l Lesson) Closing(ascii bool) []Passage {
	return []Passage{
		{"A question for the class", []string{spell(l.Question, ascii)}},
		{"The answer", []string{spell(l.Answer, ascii)}},
	}
}

// Chapter is one run, or two that go side by side.
type Chapter struct {
	Title string
	// Text says what to watch, and Moral what the finished runs show. A test checks every moral.
	Text, Moral string
	// Pictures are the views of each run, the most needed first.
	Pictures []Picture
	Problem  *objectives.Definition
	Steps    int
	Seed     uint64
	Runs     []Run
	// Range and LimitRange are the spans of the objective's and the constraint's axes along a line.
	// A Progress picture has Range for its readings, and RegretRange.
	Range, LimitRange, RegretRange [2]float64
}

// ShowsProgress is true of a chapter about whole runs. They are judged by what they deliver, since
// their best reading may be long out of date.
func (c Chapter) ShowsProgress() bool { return c.Pictures[0] == Progress }

// Run is a method at work on a chapter's problem.
type Run struct {
	Label, Method string
	// Settings are pairs as for --set, with spaces between. Later ones win.
	Settings string
	Track    bool
	// explain says why a snapshot's next point was chosen, or nothing if the run's own phrase will do.
	explain func(*sessions.Snapshot) string
	// conclude, unless nil, says how the run has ended, in place of its best reading.
	conclude func(*sessions.Snapshot) string
}

// Given is the run's settings.
func (r Run) Given() engine.Settings {
	settings := engine.Settings{}
	for pair := range strings.FieldsSeq(r.Settings) {
		key, value, _ := strings.Cut(pair, "=")
		settings[key] = value
	}
	return settings
}

// Picture names a view of a run.
type Picture int

// The pictures that lessons use.
const (
	Section Picture = iota
	// Line is the objective along the line being searched, and Limit the constraint.
	Line
	Limit
	Map
	Tree
	Cells
	Bounds
	// Landscape is the true function over an embedding.
	Landscape
	Embedding
	// Progress is what was delivered, and the regret, over the run.
	Progress
)

// All lists the lessons in the order in which they build on each other.
func All() []Lesson {
	return []Lesson{gpLesson(), lineLesson(), safetyLesson(), sooLesson(), gpooLesson(), lipschitzLesson(), embeddingLesson(), driftLesson()}
}

// Find returns the place in a list of the lesson with a name.
func Find(list []Lesson, name string) (int, error) {
	var names []string
	for i, lesson := range list {
		if strings.EqualFold(lesson.Name, name) {
			return i, nil
		}
		names = append(names, lesson.Name)
	}
	return 0, fmt.Errorf("there is no lesson %q: choose one of %s", name, strings.Join(names, ", "))
}
