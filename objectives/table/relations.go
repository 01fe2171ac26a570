package table

import (
	"iter"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/formula"
	"github.com/vernier/vernier/objectives/textfile"
)

// A draft looks for knobs that the table never varies independently, lest it ask for settings that cannot be made.

const (
	// mostRelated is the most knobs among which relations are sought, and mostSubsets the most among which
	// a mixture's parts need not stand side by side.
	mostRelated, mostSubsets = 200, 14
	// byChance is how likely a relation may be by chance, and still be believed.
	byChance = 0.05
	// roundedShare is how far the sums of rounded parts may differ, as a share of the least that a part varies.
	roundedShare = 0.05
)

// mixture is some knobs that have the same sum in every row.
type mixture struct {
	parts []*profile
	total float64
}

func (m mixture) rule() string {
	var names []string
	for _, p := range m.parts {
		names = append(names, formula.Quote(p.name))
	}
	return strings.Join(names, " + ") + " == " + engine.Text(m.total)
}

// findMixtures returns mixtures that share no knob.
func findMixtures(set []*profile) (found []mixture) {
	free := slices.DeleteFunc(slices.Clone(set), func(p *profile) bool {
		return !p.varies() || p.choice() || slices.ContainsFunc(p.cells, func(c cell) bool { return math.IsNaN(c.number) })
	})
	for len(free) <= mostRelated {
		var best mixture
		for parts := range subsets(free) {
			if total, ok := commonSum(parts); ok && (best.parts == nil || len(parts) < len(best.parts)) {
				best = mixture{slices.Clone(parts), total}
			}
		}
		if best.parts == nil {
			break
		}
		found, free = append(found, best), slices.DeleteFunc(free, func(p *profile) bool { return slices.Contains(best.parts, p) })
	}
	return found
}

// subsets yields every choice of some knobs or, if they are many, every run of neighbours.
func subsets(all []*profile) iter.Seq[[]*profile] {
	return func(yield func([]*profile) bool) {
		for i := 0; len(all) > mostSubsets && i < len(all)*len(all); i++ {
			if first, last := i/len(all), i%len(all); first < last && !yield(all[first:last+1]) {
				return
			}
		}
		var chosen []*profile
		for mask := 1; len(all) <= mostSubsets && mask < 1<<len(all); mask++ {
			chosen = chosen[:0]
			for i, p := range all {
				if mask>>i&1 == 1 {
					chosen = append(chosen, p)
				}
			}
			if len(chosen) > 1 && !yield(chosen) {
				return
			}
		}
	}
}

// commonSum returns the sum that some columns have in every row. Fractions and percentages may be rounded, as 0.33
// is three times. Any other sum must be exact, and takes more rows to tell from chance.
func commonSum(parts []*profile) (total float64, ok bool) {
	const leastBlends, spareBlends, mostRounding = 3, 3, 0.02
	slack := math.Inf(1)
	for _, p := range parts {
		slack = min(slack, roundedShare*p.span())
	}
	low, high, blends := math.Inf(1), math.Inf(-1), map[string]bool{}
	for row := range parts[0].cells {
		sum, blend := 0.0, ""
		for _, p := range parts {
			sum += p.cells[row].number
		}
		if low, high = min(low, sum), max(high, sum); high-low > slack {
			return 0, false
		}
		if sum = roundDust(sum); sum == 1 || sum == 100 {
			total = sum
		}
		if len(blends) < len(parts)+spareBlends {
			for _, p := range parts {
				blend += p.cells[row].key() + " "
			}
			blends[blend] = true
		}
	}
	if total != 0 {
		// A few rows of knobs that are on or off may well add up by chance.
		graded := slices.ContainsFunc(parts, func(p *profile) bool { return len(p.labels) > 2 })
		return total, len(blends) >= leastBlends && (graded || len(blends) > len(parts)) && high-low <= mostRounding*total
	}
	return roundDust(low), len(blends) == len(parts)+spareBlends && roundDust(low) == roundDust(high)
}

// roundDust takes off what adding binary fractions leaves.
func roundDust(x float64) float64 { return math.Round(x*1e9) / 1e9 }

// key is equal for the cells that hold the same setting.
func (c cell) key() string {
	if !math.IsNaN(c.number) {
		return engine.Text(c.number)
	}
	return labelKey(c.text)
}

// leaveFollowers leaves out each knob that another decides, as a compound's name does its formula and its weight.
// Of two that decide each other, it keeps text before numbers, and then the first.
func (r *roles) leaveFollowers() {
	free := slices.DeleteFunc(slices.Clone(r.set), func(p *profile) bool {
		return p.parameter || !p.varies() || len(p.labels) > mostLabels || p.emptyCells() > 0 ||
			slices.ContainsFunc(r.mixtures, func(m mixture) bool { return slices.Contains(m.parts, p) })
	})
	if len(free) > mostRelated {
		return
	}
	for _, numeric := range []bool{false, true} {
		for _, by := range free {
			if by.numeric() == numeric && r.left[by] == "" {
				r.leave(&r.set, "follows from "+textfile.YAMLText(by.name), func(p *profile) bool { return p != by && slices.Contains(free, p) && by.decides(p) })
			}
		}
	}
}

// decides reports whether each of this column's values has one value of another, and not by chance. Numbers
// decide only a column with as many values, since a coarse design soon looks as if one followed from another.
func (p *profile) decides(other *profile) bool {
	twins := len(p.labels) == len(other.labels)
	if p.numeric() && !twins {
		return false
	}
	partners, counts, repeats := map[string]string{}, map[string]float64{}, map[string]float64{}
	for row, c := range p.cells {
		key, partner := c.key(), other.cells[row].key()
		if earlier, met := partners[key]; met && earlier != partner {
			return false
		} else if met {
			repeats[partner]++
		}
		partners[key] = partner
		counts[partner]++
	}
	chance := 1.0
	for partner, n := range repeats {
		chance *= math.Pow(counts[partner]/float64(len(p.cells)), n)
	}
	return chance < byChance || twins && !p.numeric() && !other.numeric() && sameSubject(p.name, other.name)
}

// sameSubject is true of lipid and lipid_smiles, and of base_name and base_cas.
func sameSubject(a, b string) bool {
	subject := func(name string) string { return identifierSuffix.ReplaceAllString(fold(name), "") }
	return subject(a) == subject(b) || subject(a) == "" || subject(b) == ""
}

var identifierSuffix = regexp.MustCompile(`(^|_)(name|smiles|inchi(key)?|cas(_no|_number)?|formula|code|abbreviation)$`)
