package lessons

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/internal/testlength"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

var recordings = map[string][][]Step{}

// recording makes a chapter's runs once for all tests.
func recording(t *testing.T, c Chapter) [][]Step {
	t.Helper()
	key := c.Title + c.Text
	if recordings[key] == nil {
		tracks, err := c.Record(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		recordings[key] = tracks
	}
	return recordings[key]
}

// eachClaim finds the sentences of a lesson that match a pattern, in which # stands for a number.
func eachClaim(t *testing.T, lesson Lesson, pattern string, check func(c Chapter, s Step, n []float64) bool) {
	t.Helper()
	claim, found := regexp.MustCompile(strings.ReplaceAll(pattern, "#", `(-?\d+(?:\.\d+)?)`)), 0
	for _, c := range lesson.Chapters {
		for _, s := range slices.Concat(recording(t, c)...) {
			texts := claim.FindStringSubmatch(s.Why)
			if texts == nil {
				continue
			}
			numbers := make([]float64, len(texts)-1)
			for i := range numbers {
				numbers[i], _ = strconv.ParseFloat(texts[i+1], 64)
			}
			found++
			if !check(c, s, numbers) {
				t.Errorf("%s, %s, step %d: untrue of %q: %s", c.Title, s.Method, s.Evaluations+1, pattern, s.Why)
			}
		}
	}
	if found == 0 {
		t.Errorf("no sentence says %q", pattern)
	}
}

// near allows for rounding to two decimals.
func near(a, b float64) bool { return math.Abs(a-b) < 0.0075 }

func truth(c Chapter, x ...float64) float64 {
	return c.Problem.Truth.Readings(x)[c.Problem.Problem.Objective.Name]
}

func highest(s Step) float64 {
	best := math.Inf(-1)
	for _, m := range s.Measurements {
		best = max(best, m.Objective)
	}
	return best
}

// posterior is the textbook GP with an RBF kernel and the run's settings, by a dense solve.
func posterior(s Step, x []float64) (mean, sd float64) {
	length, amplitude, noise := s.Settings.Number("lengthscale", 0), s.Settings.Number("amplitude", 0), s.Settings.Number("noise", 0)
	kernel := func(a, b []float64) float64 {
		a, b = s.Problem.Space.Encode(a), s.Problem.Space.Encode(b)
		k := amplitude * amplitude
		for i := range a {
			k *= bump(a[i], b[i], length)
		}
		return k
	}
	n := len(s.Measurements)
	gram, cross, ys := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for i, a := range s.Measurements {
		for j, b := range s.Measurements {
			gram.Set(i, j, kernel(a.X, b.X))
		}
		gram.Set(i, i, gram.At(i, i)+noise*noise+1e-9)
		cross.SetVec(i, kernel(a.X, x))
		ys.SetVec(i, a.Objective)
	}
	var weights mat.VecDense
	_ = weights.SolveVec(gram, cross) // an error only warns of the condition number
	return mat.Dot(&weights, ys), math.Sqrt(max(kernel(x, x)-mat.Dot(&weights, cross), 0))
}

func TestEveryStepIsTheOneMeasuredNext(t *testing.T) {
	for _, lesson := range testlength.Some(All(), 3) {
		for _, c := range lesson.Chapters {
			for _, steps := range recording(t, c) {
				end := steps[len(steps)-1]
				if len(steps) != c.Steps+1 || end.Next != nil {
					t.Fatalf("%s: %d steps for %d measurements", c.Title, len(steps), c.Steps)
				}
				for i, s := range steps {
					if s.Evaluations != i || s.Next != nil && !slices.Equal(s.Next.X, end.Measurements[i].X) {
						t.Errorf("%s: step %d is out of turn", c.Title, i+1)
					}
					if !strings.HasSuffix(s.Why, ".") || regexp.MustCompile(`NaN|Inf|%!`).MatchString(s.Why) {
						t.Errorf("%s: step %d says %q", c.Title, i+1, s.Why)
					}
				}
			}
		}
	}
}

func TestAChapterIsTheSameEachTime(t *testing.T) {
	for _, lesson := range testlength.Some(All(), 3) {
		again, err := lesson.Chapters[0].Record(t.Context())
		if err != nil || !slices.EqualFunc(again[0], recording(t, lesson.Chapters[0])[0], func(a, b Step) bool { return a.Why == b.Why }) {
			t.Errorf("%s differs the second time: %v", lesson.Name, err)
		}
	}
}

func TestRecordingEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := embeddingLesson().Chapters[1].Record(ctx); err == nil {
		t.Error("a cancelled recording succeeded")
	}
}

func TestBandSentencesMatchADenseGP(t *testing.T) {
	eachClaim(t, gpLesson(), `highest at x = #: guess # \+ # × doubt # = #`, func(_ Chapter, s Step, n []float64) bool {
		mean, sd := posterior(s, s.Next.X)
		for k := range 33 {
			x := []float64{float64(k) / 32}
			excepted := strings.Contains(s.Why, "not yet measured") && slices.ContainsFunc(s.Measurements, func(m record.Measurement) bool { return m.X[0] == x[0] })
			if other, doubt := posterior(s, x); other+n[2]*doubt > n[4]+0.01 && !excepted {
				return false
			}
		}
		return near(n[0], s.Next.X[0]) && near(n[1], mean) && near(n[3], sd) && near(n[4], mean+n[2]*sd)
	})
}

func TestLineSentences(t *testing.T) {
	eachClaim(t, lineLesson(), `band reaches highest, #, at \(#, #\)`, func(_ Chapter, s Step, n []float64) bool {
		origin, direction := s.Line.Origin, s.Line.Direction
		for _, at := range s.Line.T {
			if mean, sd := posterior(s, []float64{origin[0] + at*direction[0], origin[1] + at*direction[1]}); mean+sd > n[0]+0.01 {
				return false
			}
		}
		mean, sd := posterior(s, s.Next.X)
		return near(n[0], mean+sd) && near(n[1], s.Next.X[0]) && near(n[2], s.Next.X[1])
	})
	eachClaim(t, lineLesson(), `moves only x`, func(_ Chapter, s Step, _ []float64) bool { return s.Next.X[1] == s.Line.Origin[1] })
	eachClaim(t, lineLesson(), `A probe for line \d+: step #`, func(_ Chapter, s Step, n []float64) bool {
		return near(n[0], math.Hypot(s.Next.X[0]-s.Line.Origin[0], s.Next.X[1]-s.Line.Origin[1]))
	})
}

func TestProbesAreNotCountedAsLines(t *testing.T) {
	// Each line of this run has two probes and then three measurements.
	steps := recording(t, lineLesson().Chapters[1])[1]
	first := slices.IndexFunc(steps, func(s Step) bool { return s.Line != nil })
	for i, s := range steps[first : len(steps)-1] {
		want := fmt.Sprintf("Line %d ", i/5+1)
		if i%5 < 2 {
			want = fmt.Sprintf("A probe for line %d:", i/5+1)
		}
		if !strings.HasPrefix(s.Why, want) {
			t.Errorf("step %d says %q, want %q", first+i+1, s.Why, want)
		}
	}
}

func TestSafetySentences(t *testing.T) {
	eachClaim(t, safetyLesson(), `safe: # to #\..* x = #.* ends at #; the limit is 1`, func(_ Chapter, s Step, n []float64) bool {
		drawn := s.Slices[1].Upper[slices.Index(s.Line.T, s.Line.Next)]
		return n[2] > n[0]-0.01 && n[2] < n[1]+0.01 && near(n[2], s.Next.X[0]) && n[3] <= 1 && near(n[3], drawn)
	})
	eachClaim(t, safetyLesson(), `safe: # to #\. Measure its end, x = #`, func(_ Chapter, _ Step, n []float64) bool {
		return near(n[2], n[0]) || near(n[2], n[1])
	})
	eachClaim(t, safetyLesson(), `Of its new points, x = # promises most`, func(_ Chapter, s Step, _ []float64) bool {
		chosen := s.Slices[0].Upper[slices.Index(s.Line.T, s.Line.Next)]
		for j, at := range s.Line.T {
			known := slices.ContainsFunc(s.Measurements, func(m record.Measurement) bool { return math.Abs(m.X[0]-s.Line.Origin[0]-at) < 0.002 })
			if at >= s.Line.SafeLow && at <= s.Line.SafeHigh && !known && s.Slices[0].Upper[j] > chosen+1e-9 {
				return false
			}
		}
		return true
	})
	eachClaim(t, safetyLesson(), `best gain within the limit is #`, func(_ Chapter, s Step, n []float64) bool {
		best := 0.0
		for _, m := range s.Measurements {
			if m.Readings[loss] <= 1 {
				best = max(best, m.Readings[gain])
			}
		}
		return math.Abs(n[0]-best) < 0.001
	})
	eachClaim(t, safetyLesson(), `loss read # at x = #: past`, func(c Chapter, s Step, n []float64) bool {
		last := s.Measurements[s.Evaluations-1].X
		return n[0] > 1 && near(n[1], last[0]) && near(n[0], c.Problem.Truth.Readings(last)[loss]) && c.Problem.Truth.Readings(s.Next.X)[loss] < 1
	})
}

func TestTreeSentences(t *testing.T) {
	eachClaim(t, sooLesson(), `cell # to # reads #, the best of the uncut cells at depth #`, func(c Chapter, s Step, n []float64) bool {
		beaten := slices.ContainsFunc(tree(s.Snapshot).Nodes, func(node engine.TreeNode) bool {
			return node.Depth == int(n[3]) && !node.Expanded && node.Value > n[2]+0.005
		})
		return !beaten && near(n[1]-n[0], math.Pow(2, -n[3])) && near(n[2], truth(c, cut(s.Snapshot).X[0]))
	})
	eachClaim(t, sooLesson(), `reads #, .* beats the #`, func(_ Chapter, _ Step, n []float64) bool { return n[0] > n[1] })
	eachClaim(t, sooLesson(), `left half of cell # to #`, func(_ Chapter, s Step, n []float64) bool { return near(s.Next.X[0], (3*n[0]+n[1])/4) })
	eachClaim(t, sooLesson(), `top is #, which reaches the best reading, #`, func(_ Chapter, s Step, n []float64) bool {
		return n[0] >= n[1] && near(n[1], highest(s))
	})
	eachClaim(t, sooLesson(), `Skipped # node`, func(c Chapter, s Step, n []float64) bool {
		tracks := recording(t, c)
		_, before := treeSize(tracks[len(tracks)-1][s.Evaluations-1].Snapshot)
		_, now := treeSize(s.Snapshot)
		return now-before == int(n[0])
	})
	eachClaim(t, gpooLesson(), `highest bar: reading # \+ allowance # = #\. The next bar is #`, func(c Chapter, s Step, n []float64) bool {
		cell := cut(s.Snapshot)
		allowance := 0.25 * math.Sqrt(s.Settings.Number("beta", 0)*(2-2*bump(cell.Low[0], cell.X[0], 0.06)))
		return near(n[0], truth(c, cell.X[0])) && near(n[1], allowance) && near(n[2], truth(c, cell.X[0])+allowance) && n[2] >= n[3]
	})
}

func TestATreesSummaryGivesItsShortfallInPlainDecimals(t *testing.T) {
	for _, lesson := range []Lesson{sooLesson(), gpooLesson()} {
		eachClaim(t, lesson, `That is # short of the top`, func(_ Chapter, s Step, n []float64) bool {
			shortfall := s.Optimum - highest(s)
			return math.Abs(n[0]-shortfall) <= shortfall/2 && strings.Contains(s.Why, "skipped") == (s.Method == "bamsoo")
		})
	}
}

func TestCeilingSentencesMatchTheEnginesEnvelope(t *testing.T) {
	eachClaim(t, lipschitzLesson(), `x = #\. The ceiling there is reading # \+ slope # × distance # = #`, func(_ Chapter, s Step, n []float64) bool {
		section := s.Recorded(plots.SectionKind).Section
		drawn := section.Ceiling[int(math.Round(n[0]*float64(len(section.At)-1)))]
		return math.Abs(n[4]-drawn) < 0.025 && math.Abs(n[1]+n[2]*n[3]-n[4]) < 0.02
	})
	eachClaim(t, lipschitzLesson(), `= #\. That beats the best reading, #`, func(_ Chapter, s Step, n []float64) bool {
		return n[0] > n[1] && near(n[1], highest(s))
	})
	eachClaim(t, lipschitzLesson(), `Wasted: .* only #`, func(c Chapter, s Step, n []float64) bool {
		return truth(c, s.Next.X...) <= n[0] && n[0] < highest(s)
	})
}

func TestClippingSentences(t *testing.T) {
	clipped := func(c Chapter, s Step) bool {
		run := slices.IndexFunc(c.Runs, func(r Run) bool { return r.Method == s.Method })
		return embedding(recording(t, c)[run][s.Evaluations+1].Snapshot).Points[s.Evaluations].Clipped
	}
	eachClaim(t, embeddingLesson(), `Clipping leaves # of 20`, func(c Chapter, s Step, n []float64) bool { return clipped(c, s) && n[0] > 0 })
	eachClaim(t, embeddingLesson(), `All 20 knobs are in range`, func(c Chapter, s Step, _ []float64) bool { return !clipped(c, s) })
}

func TestTheLandscapeHoldsTheReadings(t *testing.T) {
	const side, reach = 401, 2.0
	c := embeddingLesson().Chapters[2]
	for _, steps := range recording(t, c) {
		end := steps[c.Steps]
		values := c.Landscape(end, reach, side)
		place := func(at float64) int { return int(math.Round((at/reach + 1) / 2 * (side - 1))) }
		for _, p := range embedding(end.Snapshot).Points {
			// A point on a wall may round to just outside, where the value is NaN.
			if drawn := values[place(p.At[1])*side+place(p.At[0])]; math.Abs(drawn-p.Y) > 0.03 {
				t.Errorf("%s read %v at %v, where the landscape is %v", end.Method, p.Y, p.At, drawn)
			}
		}
	}
}
