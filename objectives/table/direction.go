package table

import (
	"regexp"
	"slices"
	"strings"
)

// These words in an objective's name suggest its direction. Many could also name a knob, so unlike soughtHigh
// and soughtLow they have no say in which column is the objective.
var (
	higherIsBetter = strings.Fields(`score acc accuracy auc auroc f1 r2 precision recall reward fitness utility profit revenue gain quality
		yield yld ausbeute rendement rendimiento conversion conv selectivity purity recovery ee de er dr product ton tof sty productivity
		titer titre activity potency viability growth biomass expression solubility stability success
		efficiency pce eqe iqe plqy qy voc jsc ff capacity capacitance retention conductivity mobility
		strength hardness toughness modulus stiffness adhesion ductility elongation durability lifetime crystallinity coverage uniformity
		signal snr intensity brightness luminosity flux power transmission transmittance contrast sensitivity fidelity visibility
		throughput bandwidth speedup qps rps tps fps iops`)
	lowerIsBetter = strings.Fields(`objective loss losses cost price error err rmse mse mae residual misfit chi2 regret penalty perplexity
		impurity impurities byproduct byproducts side waste toxicity defect defects failure failures degradation pdi dispersity
		emittance jitter noise spread deviation drift fwhm roughness wear friction drag leakage resistance resistivity overpotential ic50 ec50
		latency time runtime duration seconds delay memory rss`)

	// nameWord finds the words of PeakPower, peak_power and PCE%.
	nameWord = regexp.MustCompile(`\p{Lu}?\p{Ll}+\d*|\p{Lu}+\d*`)
)

// direction guesses whether an objective is to be maximised, and reports whether its name leaves no doubt.
// Among words that disagree the last one counts, as in yield_loss. Without any, a percentage is maximised.
func (p *profile) direction() (maximize, sure bool) {
	if testScore.MatchString(p.name) {
		return true, true // scikit-learn negates the errors
	}
	var high, low bool
	for _, word := range nameWord.FindAllString(p.name, -1) {
		switch word = strings.ToLower(word); {
		case word == "neg":
			return true, false
		case slices.Contains(higherIsBetter, word):
			high, maximize = true, true
		case slices.Contains(lowerIsBetter, word):
			low, maximize = true, false
		}
	}
	if !high && !low {
		return p.unit == "%" && !p.timing, p.timing
	}
	return maximize, high != low
}
