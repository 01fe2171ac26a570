package lessons

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/vernier/vernier/sessions"
)

var asciiSpelling = strings.NewReplacer("×", "x", "ý", "y")

// spell writes the lessons' few other characters in ASCII, if that is asked for.
func spell(text string, ascii bool) string {
	if ascii {
		return asciiSpelling.Replace(text)
	}
	return text
}

// number writes a value to two decimals.
func number(v float64) string { return decimals(v, 2) }

func decimals(v float64, places int) string {
	if math.Abs(v) < math.Pow10(-places)/2 {
		v = 0 // no "-0.00"
	}
	return strconv.FormatFloat(v, 'f', places, 64)
}

// oneFigure writes a small positive value to one significant figure, without an exponent.
func oneFigure(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 1, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// apart returns a way to write numbers with enough decimals to tell a from b.
func apart(a, b float64) func(float64) string {
	places := placesApart(a, b)
	return func(v float64) string { return decimals(v, places) }
}

func placesApart(a, b float64) int {
	places := 2
	for places < 6 && math.Abs(a-b) > 1e-12 && decimals(a, places) == decimals(b, places) {
		places++
	}
	return places
}

// place names the next point.
func place(s *sessions.Snapshot) string {
	switch x := s.Next.X; len(x) {
	case 1:
		return "x = " + decimals(x[0], 3)
	case 2:
		return fmt.Sprintf("(%s, %s)", number(x[0]), number(x[1]))
	}
	return "this point"
}

// bestReading is the best reading so far.
func bestReading(s *sessions.Snapshot) float64 {
	if len(s.Measurements) == 0 {
		return math.NaN()
	}
	return s.Measurements[len(s.Measurements)-1].BestReading
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// why explains a snapshot's next step, or sums up a run that has none.
func (r Run) why(s *sessions.Snapshot) string {
	if s.Next == nil {
		return r.summary(s)
	}
	if text := r.explain(s); text != "" {
		return text
	}
	text := strings.ToUpper(s.Next.Why[:1]) + s.Next.Why[1:]
	if len(s.Next.X) <= 2 {
		text += ": " + place(s)
	}
	return text + "."
}

func (r Run) summary(s *sessions.Snapshot) string {
	best := "reading"
	if len(s.Problem.Constraints) > 0 {
		best = s.Problem.Objective.Name + " within the limit"
	}
	text := fmt.Sprintf("After %s the best %s is %s.", count(s.Evaluations, "measurement"), best, decimals(bestReading(s), 3))
	if s.Problem.Noise[gain] > 0 && s.Best != nil {
		text += fmt.Sprintf(" Allowing for noise, the model's best guess is %s.", decimals(s.Best.Objective, 3))
	}
	if r.conclude != nil {
		text = r.conclude(s)
	}
	limit := "The limit"
	if len(s.Problem.Constraints) > 1 {
		limit = "A limit"
	}
	switch {
	case s.Violations > 0:
		text += fmt.Sprintf(" %s was crossed in %s.", limit, count(s.Violations, "measurement"))
	case len(s.Problem.Constraints) > 0:
		text += fmt.Sprintf(" No measurement crossed %s.", strings.ToLower(limit))
	}
	return text + treeSummary(s) + embeddingSummary(s)
}
