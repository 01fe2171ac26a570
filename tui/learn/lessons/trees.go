package lessons

import (
	"fmt"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
)

func sinesChapter(title, text, moral string, steps int, pictures []Picture, runs ...Run) Chapter {
	return Chapter{
		Title: title, Text: text, Moral: moral, Runs: runs, Problem: named("sines", 1), Steps: steps, Seed: 1,
		Pictures: pictures,
	}
}

func sooLesson() Lesson {
	soo := Run{Label: "SOO", Method: "soo", Settings: "children=2 depth=2", explain: explainSweep}
	bamsoo := Run{Label: "BaMSOO", Method: "bamsoo", Settings: "children=2 depth=2 kernel=rbf lengthscale=0.06 beta=2 skips=200", explain: explainSkips}
	pictures := []Picture{Cells, Tree}
	chapters := []Chapter{
		sinesChapter("SOO: every size gets a turn",
			"Here SOO halves cells (by default it cuts thirds) and measures their middles. Each sweep goes down the tree and cuts the best cell of each size, if it beats the larger one just cut. Large cells explore and small ones refine.",
			"The tree is deepest at the highest peak of sin(15x) sin(27x) / 2, with no model at all.",
			23, pictures, soo),
		sinesChapter("BaMSOO: ask before measuring",
			"BaMSOO grows its tree in the same way, but asks a GP first. If even the top of the band at a cell's middle is under the best reading, the measurement is skipped, and the band's bottom stands in.",
			"The skipped nodes cost no measurement, so the tree has more nodes than there are readings.",
			23, pictures, bamsoo),
		sinesChapter("Side by side",
			"Both get the same number of measurements. SOO pays for both halves of every cut. BaMSOO pays only where the band at the middle reaches the best reading.",
			"For the same cost, BaMSOO's tree is deeper and its best reading is nearer the top.",
			23, pictures, soo, bamsoo),
	}
	return Lesson{
		Name: "soo", Title: "Optimistic trees, without and with a model", Papers: []Paper{sooPaper, bamsooPaper}, Chapters: chapters,
		About: "Simultaneous optimistic optimisation (SOO) cuts the range into a tree of cells, and needs no model. " +
			"Bayesian multi-scale optimistic optimisation (BaMSOO) adds a Gaussian process (GP). " +
			"It does not measure a cell's middle if the upper confidence bound (UCB) there, the top of the band, is under the best reading.",
		Differences: "Here both methods halve their cells, as in the BaMSOO paper. By default SOO cuts thirds, and the middle third keeps its parent's reading. " +
			"After n cuts a tree may be twice the root of n deep, as is SOO's default. BaMSOO's is the root itself, the example in its paper's analysis. " +
			"BaMSOO's band reaches 2 deviations each way, where by default it widens by the paper's rule. " +
			"Its lengthscale is fixed, as in the paper, where by default it is fitted. Unlike the paper's, its GP waits for a few readings before it judges.",
		Question: "BaMSOO skips a node, since the band's top at its cell's middle is under the best reading. " +
			"Could the highest peak still be in that cell? If so, is it lost?",
		Answer: "It could: the band was asked only about the middle. Nor is it lost. The cell stays in the tree, with the band's bottom in place of a reading. " +
			"Once the better cells of its size are cut, its turn comes, and its halves are judged afresh (Wang et al., section 4).",
	}
}

func gpooLesson() Lesson {
	run := func(label, beta string) Run {
		return Run{Label: label, Method: "gp-oo", Settings: "children=2 kernel=rbf lengthscale=0.06 scale=0.25 beta=" + beta, explain: explainBound}
	}
	chapters := []Chapter{
		sinesChapter("A bar on every cell",
			"GP-OO never fits a model. Its kernel only says how much the curve is likely to change across a cell: much in a large one, little in a small one. Add that allowance to the middle's reading, and cut the cell with the highest bar.",
			"Bars fell as cells shrank, until a neglected cell had the highest one. The highest peak was inside it.",
			35, []Picture{Bounds, Tree}, run("beta 9", "9")),
		sinesChapter("How large an allowance",
			"The allowance grows with the root of beta. If it is too small, the bars no longer cover the curve, and a cell with an unlucky middle is never opened.",
			"The small allowance dug into a lesser peak. The larger one found the highest.",
			35, []Picture{Bounds}, run("beta 0.04", "0.04"), run("beta 9", "9")),
	}
	return Lesson{
		Name: "gp-oo", Title: "Optimism from a kernel, without a fit", Papers: []Paper{gpooPaper}, Chapters: chapters,
		About: "Gaussian process optimistic optimisation (GP-OO) grows a tree of cells. " +
			"From a Gaussian process it takes only the kernel, which says how alike the curve is at two points. " +
			"That gives each cell an upper bound, drawn as a bar, at almost no cost. If the curve is a draw from that process, the bound very likely holds.",
		Differences: "Cells are halved, as by default. The lengthscale is 0.06 of the range, to suit this wavy curve; the default is 0.2. " +
			"The allowance has a fixed scale and a constant factor, beta, as in some of the paper's runs. " +
			"By default beta follows a rule of the paper, and the scale follows the readings, which is Vernier's addition.",
		Question: "Two cells have the same size, and the same reading in their middles. One lies among high readings, and the other among low ones. " +
			"Which has the higher bar? What is lost by that, and what is gained?",
		Answer: "Neither: the allowance follows from the kernel and the cell's size, and no neighbour changes it (the paper's section 2.2). " +
			"A fitted model would use the neighbours, and so usually needs fewer measurements. But its work for n of them grows as n cubed, and GP-OO's only as n log n.",
	}
}

// cut returns the cell that is being cut, or nil.
func cut(s *sessions.Snapshot) *engine.TreeNode {
	if t := tree(s); t != nil && t.Choice.Node >= 0 && len(s.Measurements) > 0 {
		return &t.Nodes[t.Choice.Node]
	}
	return nil
}

func span(cell *engine.TreeNode) string {
	places := max(2, int(math.Ceil(-math.Log10(cell.High[0]-cell.Low[0])))+1)
	return decimals(cell.Low[0], places) + " to " + decimals(cell.High[0], places)
}

// half says which half of a cell holds the next point.
func half(s *sessions.Snapshot, cell *engine.TreeNode) string {
	if s.Next.X[0] < cell.X[0] {
		return "left half"
	}
	return "right half"
}

func explainSweep(s *sessions.Snapshot) string {
	cell := cut(s)
	if cell == nil {
		return ""
	}
	t := tree(s)
	value, rival := t.Choice.Value, t.Choice.Rival
	write, against := apart(value, rival), ""
	if engine.Finite(rival) {
		against = ", and beats the " + write(rival) + " of the larger cell just cut"
	}
	return fmt.Sprintf("Sweep %d: cell %s reads %s, the best of the uncut cells at depth %d%s. Measure its %s.",
		t.Sweep, span(cell), write(value), cell.Depth, against, half(s, cell))
}

func explainSkips(s *sessions.Snapshot) string {
	cell := cut(s)
	if cell == nil {
		return ""
	}
	c := tree(s).Choice
	if !engine.Finite(c.Belief.Mean + c.Record) {
		return "The GP cannot judge yet. " + explainSweep(s)
	}
	top, best := c.Belief.Mean+c.Beta*c.Belief.SD, c.Record
	write, skipped := apart(top, best), ""
	if c.Skips > 0 {
		skipped = "Skipped " + count(c.Skips, "node") + " unlikely to win. "
	}
	verdict := "which reaches the best reading, %s: measure it."
	if c.Forced {
		verdict = "under the best reading, %s. Measure it anyway, to test the model."
	}
	return fmt.Sprintf("%sIn the %s of cell %s, the band's top is %s, "+verdict, skipped, half(s, cell), span(cell), write(top), write(best))
}

func explainBound(s *sessions.Snapshot) string {
	cell := cut(s)
	if cell == nil {
		return ""
	}
	c := tree(s).Choice
	write, rival := apart(c.Bound, c.Rival), "It is the only cell."
	if engine.Finite(c.Rival) {
		rival = "The next bar is " + write(c.Rival) + "."
	}
	return fmt.Sprintf("Cell %s has the highest bar: reading %s + allowance %s = %s. %s Measure its %s.",
		span(cell), write(c.Value), write(c.Scale*c.Width), write(c.Bound), rival, half(s, cell))
}

func treeSummary(s *sessions.Snapshot) string {
	if tree(s) == nil {
		return ""
	}
	depth, skipped := treeSize(s)
	text := fmt.Sprintf(" That is %s short of the top. The tree is %d deep", oneFigure(max(s.Optimum-bestReading(s), 0)), depth)
	if skipped > 0 {
		text += fmt.Sprintf(", with %s skipped", count(skipped, "node"))
	}
	return text + "."
}

func treeSize(s *sessions.Snapshot) (depth, skipped int) {
	for _, level := range tree(s).Levels {
		skipped += level.Skipped
	}
	return len(tree(s).Levels) - 1, skipped
}
