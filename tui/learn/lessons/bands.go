package lessons

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

// gpLesson uses one endless line over one knob, which is plain GP-UCB with a fixed prior.
func gpLesson() Lesson {
	run := func(label, settings string) Run {
		return Run{
			Label: label, Method: "linebo", explain: explainBand,
			Settings: "preset=paper kernel=rbf lengthscale=0.1 amplitude=0.5 noise=0 acquisition=ucb beta=2 oracle=coordinate line_min=1000 line_max=1000 " + settings,
		}
	}
	chapter := func(title, text, moral string, problem *objectives.Definition, steps int, runs ...Run) Chapter {
		return Chapter{
			Title: title, Text: text, Moral: moral, Runs: runs, Problem: notched(problem), Steps: steps, Seed: 1,
			Pictures: []Picture{Line}, Range: [2]float64{-1, 1.5},
		}
	}
	chapters := []Chapter{
		chapter("A guess, and its doubt",
			"A Gaussian process (GP) guesses the whole curve from a few readings. Its band shows the doubt: none at a reading, more with distance. Measure where its top, the UCB, is highest, and the band closes there.",
			"The search found the higher hill, and spent few readings where the band was already low.",
			hills(), 9, run("band of 2 deviations", "")),
		chapter("Greedy, or curious",
			"The band's width sets the curiosity. With almost no band, the search trusts its guess and stays where readings were good. With a wide one, it looks where it knows least.",
			"The greedy search never left the lower hill. The curious one found the higher.",
			hills(), 9, run("greedy: 0.1 deviations", "beta=0.1"), run("curious: 2 deviations", "")),
		chapter("The lengthscale",
			"The lengthscale says how far a reading's influence reaches. If it is too short, the band springs open right beside every reading, and the model learns almost nothing from each.",
			"With the short lengthscale, most of the band is still wide open.",
			hills(), 9, run("lengthscale 0.02", "lengthscale=0.02"), run("lengthscale 0.1", "")),
		chapter("Noisy readings",
			"With noise, one reading no longer settles a point, so the band stays open there. Repeats and neighbours narrow it. The guess passes between the readings, not through them.",
			"The model's best guess is nearer the truth than the luckiest reading is.",
			noisy(hills(), gain, 0.15), 10, run("noise of 0.15", "noise=0.15")),
	}
	return Lesson{
		Name: "gp", Title: "A Gaussian process and its band", Papers: []Paper{ucbPaper}, Chapters: chapters,
		About: "A Gaussian process (GP) models an unknown curve: at every point it has a guess, the mean, and a doubt, the standard deviation. " +
			"The top of its band, the guess plus a few doubts, is the upper confidence bound (UCB). " +
			"Measuring where that is highest is one form of Bayesian optimisation.",
		Differences: "These runs are the next lesson's method, linebo, with preset=paper, held on one line of 33 points. An exact reading is never repeated. " +
			"The model is fixed and very smooth, and the band has a constant width, which Srinivas et al. let grow. " +
			"By default linebo fits a rougher model to the readings, and its band reaches 3 deviations each way. " +
			"The method bo goes by expected improvement in place of UCB.",
		Question: "The greedy search read 0.6 on top of the lower hill. Far from all its readings, the guess is 0 and the doubt 0.5. " +
			"How many deviations must the band reach for such a far point to look better than that top?",
		Answer: "More than 1.2, since 0 + 1.2 × 0.5 = 0.6. A higher first hill would need a wider band still, so no fixed width suits every curve. " +
			"A band that keeps growing comes to try the far ground in the end.",
	}
}

// explainBand adds up the optimistic bound at the next point.
func explainBand(s *sessions.Snapshot) string {
	if !onLine(s) {
		return ""
	}
	guess, beta := s.Next.Expected, s.Settings.Number("beta", 0)
	top := guess.Mean + beta*guess.SD
	sum := fmt.Sprintf("guess %s + %s × doubt %s = %s", number(guess.Mean), s.Settings["beta"], number(guess.SD), number(top))
	if top < slices.Max(s.Slices[0].Upper)-1e-9 {
		return fmt.Sprintf("Of the points not yet measured, the band reaches highest at %s: %s.", place(s), sum)
	}
	return fmt.Sprintf("The band reaches highest at %s: %s. The best reading so far is %s.", place(s), sum, number(bestReading(s)))
}

func lipschitzLesson() Lesson {
	const model = "kernel=rbf lengthscale=0.05 acquisition=ucb initial=2 "
	bounded := func(label string, slope float64, settings string) Run {
		return Run{
			Label: label, Method: "lbo", explain: explainCones,
			Settings: model + "bounds=truncate random_every=0 lipschitz=" + strconv.FormatFloat(slope, 'g', -1, 64) + " " + settings,
		}
	}
	chapter := func(title, text, moral string, runs ...Run) Chapter {
		return Chapter{
			Title: title, Text: text, Moral: moral, Runs: runs, Problem: hills(), Steps: 16, Seed: 1,
			Pictures: []Picture{Section}, Range: [2]float64{0, 1.5},
		}
	}
	chapters := []Chapter{
		chapter("A limit on the slope",
			"Suppose that the curve's slope never exceeds 7. Then every reading puts a V over its neighbours, and the lowest V's form a ceiling, the envelope. Where it is under the best reading, nothing can win: that ground is ruled out, and hatched.",
			"Most of the range is ruled out, and the true top is not.",
			bounded("slope at most 7", 7, "beta=3")),
		chapter("Taming a wild band",
			"Both searches have a band that is far too wide: 20 deviations. Plain optimisation then explores everywhere. The ceiling cuts the band down to what is possible, and rules out the ground that is hatched on the axis.",
			"Plain optimisation spent readings on ground that the ceiling rules out. The pruned search spent none there.",
			Run{Label: "BO: no ceiling", Method: "bo", Settings: model + "beta=20 excursion=0", explain: explainWildBand}, bounded("LBO: slope at most 7", 7, "beta=20")),
		chapter("Too low a limit",
			"Claim a slope of 1, and the ceiling dips under the real curve. Vernier raises the limit to the steepest slope that it has seen, but it cannot allow for one that it has not. Hatching on the axis marks the ground that is ruled out.",
			"The low limit ruled out the true top, and the search never got there. That is why the default estimate grows with every reading.",
			bounded("slope at most 1", 1, "beta=20"), bounded("slope at most 7", 7, "beta=20")),
	}
	return Lesson{
		Name: "lipschitz", Title: "Lipschitz pruning", Papers: []Paper{lipschitzPaper}, Chapters: chapters,
		About: "A Lipschitz constant is a limit on a curve's slope. " +
			"Bayesian optimisation (BO) models the curve with a Gaussian process (GP), and here measures where the top of its band, the upper confidence bound (UCB), is highest. " +
			"Lipschitz Bayesian optimisation (LBO) also heeds what the slope allows: here it first cuts the band down to that.",
		Differences: "By default both methods go by expected improvement, with a rougher model that is fitted. " +
			"Here they use UCB with a fixed model, after only 2 opening points, and the band reaches 3 or 20 deviations in place of 2. BO may leave its start in long steps. " +
			"LBO is told the slope, and takes no random points; by default it estimates the slope, and every fourth point is random. " +
			"Cutting the band is the paper's equation 10. Its experiments, and Vernier's default for UCB, instead skip a point whose UCB the slope rules out.",
		Question: "The slope is at most 7, and the best reading is 1. A new reading at x = 0.5 gives 0.3. Which ground does it rule out? " +
			"And if it had given 0.93?",
		Answer: "From 0.4 to 0.6: to climb the missing 0.7 takes a distance of at least 0.7 / 7 = 0.1. A reading of 0.93 rules out only 0.49 to 0.51. " +
			"So the worst readings rule out the most, and each new best reading widens all the ground that is ruled out.",
	}
}

// slopeLimit is the Lipschitz constant in force: the setting, or the steepest slope seen if that is more.
func slopeLimit(s *sessions.Snapshot) float64 {
	limit := s.Settings.Number("lipschitz", 0)
	for i, a := range s.Measurements {
		for _, b := range s.Measurements[:i] {
			if distance := math.Abs(a.X[0] - b.X[0]); distance > 1e-9 {
				limit = max(limit, math.Abs(a.Objective-b.Objective)/distance)
			}
		}
	}
	return limit
}

// ceiling is the most that the slope allows at x (Lipschitz paper, eq. 6), and the reading that says so.
func ceiling(readings []record.Measurement, slope, x float64) (most float64, from record.Measurement) {
	most = math.Inf(1)
	for _, m := range readings {
		if cone := m.Objective + slope*math.Abs(x-m.X[0]); cone < most {
			most, from = cone, m
		}
	}
	return most, from
}

const optimistic = "best optimistic bound"

func explainCones(s *sessions.Snapshot) string {
	if s.Next.Why != optimistic {
		return ""
	}
	slope, x := slopeLimit(s), s.Next.X[0]
	most, from := ceiling(s.Measurements, slope, x)
	text, verdict := apart(most, bestReading(s)), "That beats the best reading, %s, so it could win."
	if most <= bestReading(s) {
		verdict = "The best reading is %s, and the search found no higher ceiling."
	}
	// The distance is multiplied by the slope, so it needs a decimal more for the sum to come out.
	distance := decimals(math.Abs(x-from.X[0]), placesApart(most, bestReading(s))+1)
	return fmt.Sprintf("Under the ceiling, hope is highest at %s. The ceiling there is reading %s + slope %.3g × distance %s = %s. "+verdict,
		place(s), text(from.Objective), slope, distance, text(most), text(bestReading(s)))
}

// explainWildBand also says if the true limit on the slope would have spared the measurement.
func explainWildBand(s *sessions.Snapshot) string {
	if s.Next.Why != optimistic {
		return ""
	}
	text := fmt.Sprintf("The wide band is most hopeful at %s, where the guess is %s and the doubt %s.", place(s), number(s.Next.Expected.Mean), number(s.Next.Expected.SD))
	if most, _ := ceiling(s.Measurements, 7, s.Next.X[0]); most < bestReading(s) {
		write := apart(most, bestReading(s))
		text += fmt.Sprintf(" Wasted: a slope of 7 allows only %s there, under the best reading, %s.", write(most), write(bestReading(s)))
	}
	return text
}
