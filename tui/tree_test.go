package tui

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
)

func (d searchScreen) tree() *engine.Tree {
	return d.run.picture(plots.Request{Kind: plots.TreeKind}).Tree
}

// sumLevels counts a tree's nodes.
func sumLevels(levels []engine.TreeLevel) (sum engine.TreeLevel) {
	for _, level := range levels {
		sum.Nodes += level.Nodes
		sum.Skipped += level.Skipped
	}
	return sum
}

func TestTheTreeTellsSkippedFromMeasuredByShape(t *testing.T) {
	d := finishedSearch(t, "sines", "bamsoo", 14, nil)
	d.open("Tree", 140, 45)
	total, picture := sumLevels(d.tree().Levels), d.picture()
	glyphs := func(set string) (n int) {
		for _, r := range set {
			n += strings.Count(picture, string(r))
		}
		return n
	}
	if total.Skipped == 0 || glyphs("○□") != total.Skipped || glyphs("●■◆") != 14 || glyphs("◆") != 1 || glyphs("▼") != 1 {
		t.Errorf("14 measured and %d skipped are drawn as\n%s", total.Skipped, picture)
	}
	d.shows(t, "● measured", "○ skipped", "■ cut in this sweep", fmt.Sprintf("%d nodes, %d skipped", total.Nodes, total.Skipped))
	d.display.Theme.ASCII = true
	d.shows(t, "o measured", "~ skipped", "# best", "v next")
	d.keys("?")
	d.shows(t, "A skipped node was never")
}

func TestADeepTreeCountsEveryNodeAndShowsTheBest(t *testing.T) {
	d := finishedSearch(t, "hartmann6", "soo", 3000, nil)
	d.open("Tree", 80, 24)
	picture, nodes := d.picture(), 0
	for _, row := range regexp.MustCompile(`(?m)(\d+) +\d+$`).FindAllStringSubmatch(picture, -1) {
		n, _ := strconv.Atoi(row[1])
		nodes += n
	}
	last := fmt.Sprint("-", len(d.tree().Levels)-1)
	if nodes != sumLevels(d.tree().Levels).Nodes || nodes < 4500 || !strings.Contains(picture, last) || strings.Count(picture, "◆")+strings.Count(picture, "▼") != 2 {
		t.Errorf("the rows count %d nodes:\n%s", nodes, picture)
	}
}

func TestKeysChooseThePlaneOfTheCells(t *testing.T) {
	for _, method := range []string{"soo", "gp-oo", "direct"} {
		d := finishedSearch(t, "hartmann6", method, 300, nil)
		d.open("Cells", 80, 24)
		d.shows(t, "x1 → and x2 ↑, through the best point")
		d.keys("x v")
		d.shows(t, "x2 → and x4 ↑")
	}
}

func TestCellsLieOverTheFunctionOrTheReadings(t *testing.T) {
	d := finishedSearch(t, "branin", "soo", 9, nil)
	d.open("Cells", 80, 24)
	d.shows(t, "x1 → and x2 ↑", "truth ", "↑ better", "┼ just cut")
	if picture := d.picture(); strings.Count(picture, "●") != 8 || strings.Count(picture, "◆") != 1 {
		t.Errorf("nine points are drawn as\n%s", picture)
	}
	d.keys("t")
	d.shows(t, "readings")
	if len(d.run.requested) != 1 {
		t.Errorf("with the truth hidden, the view still asks for %v", d.run.requested)
	}
	d = finishedSearch(t, "sines", "soo", 3, nil)
	d.open("Cells", 80, 24)
	d.shows(t, "f along x1", "true function", "cell edge")
}

func TestABoundIsABarOverItsCell(t *testing.T) {
	// With slope 4, the thirds of the box are allowed 4/6 each. The middle one has the best reading.
	d := finishedSearch(t, "sines", "doo", 3, engine.Settings{"lipschitz": "4"})
	d.open("Bounds", 80, 24)
	reading := math.Sin(7.5) * math.Sin(13.5) / 2
	d.shows(t, "Upper bounds", fmt.Sprintf("reading %.3f + allowance 0.6667 = bound %.3f", reading, reading+4.0/6))
	rows := strings.Split(d.picture(), "\n")
	top := []rune(rows[slices.IndexFunc(rows, func(row string) bool { return strings.ContainsAny(row, "═━") })])
	if from, w := slices.Index(top, '═'), strings.Count(string(top), "═"); from < 29 || from > 31 || w < 23 || w > 25 {
		t.Errorf("the highest bar does not span the middle third:\n%s", d.picture())
	}
	d = finishedSearch(t, "branin", "gp-oo", 40, nil)
	d.open("Bounds", 80, 24)
	d.shows(t, "Lower bounds", "- allowance", "through the best point")
}

func TestTheOverviewShowsHowTheMethodSearches(t *testing.T) {
	for _, run := range [][3]string{
		{"sines", "gp-oo", "Upper bounds"}, {"branin", "soo", "Cells x1"}, {"hartmann6", "direct", "level"}, {"branin-100d", "hesbo", "points clipped"},
	} {
		d := finishedSearch(t, run[0], run[1], 5, nil)
		for _, size := range [][2]int{{80, 24}, {140, 45}} {
			d.open("Overview", size[0], size[1])
			d.shows(t, run[2], "Regret")
		}
	}
}
