package reproduce

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Claim is a sentence of the paper, and the comparisons that stand for it.
type Claim struct {
	Says   string
	Checks []Check
	// Needed is how many of them must hold; 0 for all.
	Needed int
}

// Check is the comparison Lower < Factor × Higher.
type Check struct {
	Lower  Term
	Factor float64
	Higher Term
}

// Term is a series of a panel or, without a panel, a constant.
type Term struct {
	Panel, Series string
	// At is the x at which the series is read, or the last before it; 0 for its end.
	At       float64
	Constant float64
}

// The factors that stand for the papers' words.
const (
	// beats is any lead that the error bars show.
	beats = 1.0
	// matches is "competitive" or "similar": no more than twice the other's value.
	matches = 2.0
	// farBeats is "huge" or "large": at most half of it.
	farBeats = 0.5
	// aboutTenfold is "about 10 times" or "an order of magnitude": a tenth, within the factor of matches.
	aboutTenfold = 0.1 * matches
)

// compare checks each of some series against each of the others, in each panel.
func compare(panels, series []string, factor float64, others ...string) (checks []Check) {
	for _, panel := range panels {
		for _, lower := range series {
			for _, higher := range others {
				checks = append(checks, Check{Term{Panel: panel, Series: lower}, factor, Term{Panel: panel, Series: higher}})
			}
		}
	}
	return checks
}

// majority is more than half of some checks.
func majority(checks []Check) int { return len(checks)/2 + 1 }

// of makes a list of names.
func of(names ...string) []string { return names }

// Verdict says whether the runs bear a claim out.
type Verdict string

// The verdicts.
const (
	Holds   Verdict = "holds"
	Fails   Verdict = "does not hold"
	Unknown Verdict = "cannot tell"
)

// Judgement is a claim as the runs have decided it.
type Judgement struct {
	Claim   string  `json:"claim"`
	Verdict Verdict `json:"verdict"`
	// Reason gives the count behind the verdict, or why there is none.
	Reason      string       `json:"reason"`
	Comparisons []Comparison `json:"comparisons"`
}

// Comparison is a Check with its values.
type Comparison struct {
	Panel   string  `json:"panel"`
	Lower   Reading `json:"lower"`
	Factor  float64 `json:"factor"`
	Higher  Reading `json:"higher"`
	Verdict Verdict `json:"verdict"`
}

func (e *Experiment) judge(claim Claim) Judgement {
	j, counts, shortened := Judgement{Claim: claim.Says}, map[Verdict]int{}, false
	for _, check := range claim.Checks {
		lower, higher := e.read(check.Lower), e.read(check.Higher)
		series := lower
		if series.sample == nil {
			series = higher
		}
		c := Comparison{series.panel.Title, lower.Reading, check.Factor, higher.Reading, decide(series.panel.Measure, lower.values, check.Factor, higher.values)}
		j.Comparisons = append(j.Comparisons, c)
		counts[c.Verdict]++
		shortened = shortened || series.panel.at(e.size).Budget < series.panel.Budget
	}
	needed := claim.Needed
	if needed == 0 {
		needed = len(claim.Checks)
	}
	j.Reason = fmt.Sprintf("%d yes, %d no, %d within the scatter; it takes %d", counts[Holds], counts[Fails], counts[Unknown], needed)
	switch {
	case counts[Holds] >= needed:
		j.Verdict = Holds
	case counts[Holds]+counts[Unknown] < needed:
		j.Verdict = Fails
	default:
		j.Verdict = Unknown
	}
	if shortened && j.Verdict != Unknown {
		j.Verdict, j.Reason = Unknown, fmt.Sprintf("it %s after %d measurements, but the claim is about longer runs", j.Verdict, e.size.Budget)
	}
	return j
}

// operand is a Term with its value from each seed. A constant has no sample.
type operand struct {
	*sample
	Reading
	values []float64
}

func (e *Experiment) read(t Term) operand {
	if t.Panel == "" {
		return operand{Reading: Reading{Value: Value{t.Constant, t.Constant, t.Constant}}, values: slices.Repeat([]float64{t.Constant}, e.size.Seeds)}
	}
	for _, s := range slices.Concat(e.samples...) {
		if s.panel.Title != t.Panel || s.series.Label != t.Series {
			continue
		}
		k := len(s.xs) - 1
		for t.At != 0 && k > 0 && s.xs[k] > t.At {
			k--
		}
		reading := s.reading(k)
		if t.At != 0 {
			reading.Label += fmt.Sprintf(" (at %.3g)", s.xs[k])
		}
		return operand{s, reading, s.column(k)}
	}
	panic(fmt.Sprintf("a claim refers to %s in %s, which the figure lacks", t.Series, t.Panel))
}

const (
	// confidence is that of the two-sided interval which must lie wholly on one side of a comparison.
	confidence = 0.95
	// fewestSeeds may decide one: two can agree by chance, and so show no scatter.
	fewestSeeds = 3
)

// decide is Student's paired t test of lower < factor × higher, on the scale of the measure. A seed gives
// every method the same problem, start and noise, so the pairs scatter less than the values.
func decide(m Measure, lower []float64, factor float64, higher []float64) Verdict {
	n := min(len(lower), len(higher))
	if n < fewestSeeds {
		return Unknown
	}
	lower, higher = m.scaled(lower), m.scaled(higher)
	margins := make([]float64, n)
	for i := range margins {
		if margins[i] = factor*higher[i] - lower[i]; m.Log {
			margins[i] = math.Log(factor) + higher[i] - lower[i]
		}
	}
	mean, deviation := stat.MeanStdDev(margins, nil)
	width := distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile((1+confidence)/2) * deviation / math.Sqrt(float64(n))
	switch {
	case mean-width > 0:
		return Holds
	case mean+width <= 0:
		return Fails
	}
	return Unknown
}
