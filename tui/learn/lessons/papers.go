package lessons

import "fmt"

// Paper is a publication that a lesson teaches from.
type Paper struct {
	Authors string
	Year    int
	Title   string
}

func (p Paper) String() string { return fmt.Sprintf("%s (%d). %s.", p.Authors, p.Year, p.Title) }

var (
	ucbPaper = Paper{"Srinivas, Krause, Kakade and Seeger", 2010,
		"Gaussian Process Optimization in the Bandit Setting: No Regret and Experimental Design"}
	linePaper = Paper{"Kirschner, Mutný, Hiller, Ischebeck and Krause", 2019,
		"Adaptive and Safe Bayesian Optimization in High Dimensions via One-Dimensional Subspaces"}
	safeOptPaper = Paper{"Sui, Gotovos, Burdick and Krause", 2015,
		"Safe Exploration for Optimization with Gaussian Processes"}
	sooPaper = Paper{"Munos", 2011,
		"Optimistic Optimization of a Deterministic Function without the Knowledge of its Smoothness"}
	bamsooPaper = Paper{"Wang, Shakibi, Jin and de Freitas", 2014,
		"Bayesian Multi-Scale Optimistic Optimization"}
	gpooPaper = Paper{"Grosse, Zhang and Hennig", 2023,
		"Optimistic Optimization of Gaussian Process Samples"}
	lipschitzPaper = Paper{"Ahmed, Vaswani and Schmidt", 2020,
		"Combining Bayesian Optimization and Lipschitz Optimization"}
	remboPaper = Paper{"Wang, Hutter, Zoghi, Matheson and de Freitas", 2016,
		"Bayesian Optimization in a Billion Dimensions via Random Embeddings"}
	aleboPaper = Paper{"Letham, Calandra, Rai and Bakshy", 2020,
		"Re-Examining Linear Embeddings for High-Dimensional Bayesian Optimization"}
)
