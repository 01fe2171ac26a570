// Package lessons holds what `vernier learn` teaches: the chapters, the runs that they make, and the
// sentence that explains each step. It draws nothing.
package lessons

import (
	"fmt"
	"strings"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
)

// Lesson is a few chapters on one idea.
type Lesson struct {
	// Name is what `vernier learn` takes.
	Name, Title string
	Chapters    []Chapter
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
	Range, LimitRange [2]float64
}

// Run is a method at work on a chapter's problem.
type Run struct {
	Label, Method string
	// Settings are pairs as for --set, with spaces between. Later ones win.
	Settings string
	// explain says why a snapshot's next point was chosen, or nothing if the run's own phrase will do.
	explain func(*sessions.Snapshot) string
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
)

// All lists the lessons in the order in which they build on each other.
func All() []Lesson {
	return []Lesson{gpLesson(), lineLesson(), safetyLesson(), sooLesson(), gpooLesson(), lipschitzLesson(), embeddingLesson()}
}

// Find returns the place in All of the lesson with a name.
func Find(name string) (int, error) {
	var names []string
	for i, lesson := range All() {
		if strings.EqualFold(lesson.Name, name) {
			return i, nil
		}
		names = append(names, lesson.Name)
	}
	return 0, fmt.Errorf("there is no lesson %q: choose one of %s", name, strings.Join(names, ", "))
}
