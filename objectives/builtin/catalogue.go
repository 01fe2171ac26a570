package builtin

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"

	"github.com/vernier/vernier/objectives"
)

// maker makes a function of so many variables.
type maker func(dim int, random *rand.Rand) function

// listing is a test function under its name.
type listing struct {
	Entry
	make maker
	// dim is the number of variables if the name gives none; least and most bound it.
	dim, least, most int
	// budget and embeddedBudget are 0 where the papers set none.
	budget, embeddedBudget int
}

const maxKnobs = 1000

func fixed(name, summary string, f function) listing {
	dim := len(f.bounds)
	return listing{Entry: Entry{name, summary}, make: func(int, *rand.Rand) function { return f }, dim: dim, least: dim, most: dim}
}

func scalable(name, summary string, f func(dim int) function, dim, least, most int) listing {
	return listing{Entry: Entry{name, summary}, make: func(dim int, _ *rand.Rand) function { return f(dim) }, dim: dim, least: least, most: most}
}

func sampled(name, summary string, freedom int) listing {
	return listing{Entry: Entry{name, summary}, make: gpSample(freedom), dim: 3, least: 1, most: 10}
}

func (l listing) budgets(alone, embedded int) listing {
	l.budget, l.embeddedBudget = alone, embedded
	return l
}

var catalogue = []listing{
	fixed("branin", "2 knobs, three equal minima; branin-100d hides them among 100", branin).budgets(50, 50),
	fixed("camelback", "2 knobs, six humps", camelback),
	fixed("goldstein-price", "2 knobs, values from 3 to a million", goldsteinPrice),
	fixed("beale", "2 knobs, flat valleys between steep corners", beale),
	fixed("bohachevsky1", "2 knobs, a bowl with fine ripples", bohachevsky1),
	fixed("bohachevsky2", "the same with a product of ripples", bohachevsky2),
	fixed("bohachevsky3", "the same with slanted ripples", bohachevsky3),
	fixed("gramacy", "2 knobs, two constraints that a search may cross", gramacy).budgets(50, 50),
	fixed("hartmann3", "3 knobs, four wells", hartmann3),
	fixed("hartmann6", "6 knobs, four wells; any function takes -rotated and -shifted", hartmann6).budgets(100, 200),
	fixed("shekel", "4 knobs, ten narrow wells", shekel),
	scalable("sines", "1 knob, ½ sin(15x) sin(27x), maximised", sines, 1, 1, 1),
	scalable("rosenbrock", "a curved valley; sized like all below: rosenbrock-3d, rosenbrock-3d-in-50d", rosenbrock, 2, 2, maxKnobs),
	scalable("michalewicz", "steep, narrow valleys in a plain", michalewicz, 2, 1, maxKnobs),
	scalable("gaussian", "one well in a plain", gaussian, 10, 1, maxKnobs),
	scalable("ackley", "a rugged funnel", ackley, 2, 1, maxKnobs),
	scalable("rastrigin", "a bowl with deep, regular ripples", rastrigin, 2, 1, maxKnobs),
	scalable("levy", "ripples that grow away from the optimum", levy, 2, 1, maxKnobs),
	scalable("griewank", "a wide bowl with fine, coupled ripples", griewank, 2, 1, maxKnobs),
	scalable("styblinski-tang", "two unequal wells along each knob", styblinskiTang, 2, 1, maxKnobs),
	scalable("ellipsoid", "a bowl whose curvatures differ a millionfold", ellipsoid, 2, 2, maxKnobs),
	scalable("zakharov", "a bowl with one steep, coupled direction", zakharov, 2, 1, maxKnobs),
	scalable("powell", "knobs coupled in fours, flat at the optimum", powell, 4, 2, maxKnobs),
	scalable("trid", "a bowl that couples neighbours", trid, 4, 2, maxKnobs),
	scalable("dixon-price", "a chain of curved valleys", dixonPrice, 10, 2, maxKnobs),
	sampled("gp-sample", "a draw from a Gaussian process with the RBF kernel, by seed", 0),
	sampled("gp-sample-matern52", "the same with the Matérn 5/2 kernel", 5),
	sampled("gp-sample-matern32", "the same with the Matérn 3/2 kernel", 3),
	{Entry: Entry{"gp-sample-quadratic", "the same with the quadratic kernel"}, make: quadraticSample, dim: 3, least: 1, most: 8},
}

var functionName = regexp.MustCompile(`^(.+?)(?:-(\d{1,9})d)?(?:-in-(\d{1,9})d)?(-shifted)?(-rotated)?(-shifted)?$`)

var testFunctions = func() family {
	functions := family{find: findFunction}
	for _, l := range catalogue {
		functions.listed = append(functions.listed, l.Entry)
	}
	return functions
}()

func findFunction(name string) (builder, error) {
	parts := functionName.FindStringSubmatch(name)
	i := slices.IndexFunc(catalogue, func(l listing) bool { return parts != nil && l.Name == parts[1] })
	if i < 0 {
		return nil, nil
	}
	l := catalogue[i]
	dim, knobs, err := l.sizes(parts[2], parts[3])
	if err != nil {
		return nil, err
	}
	form := variant{knobs: knobs, shifted: parts[4]+parts[6] != "", rotated: parts[5] != ""}
	budget := l.budget
	if knobs > dim {
		budget = l.embeddedBudget
	}
	return func(random *rand.Rand) *objectives.Definition {
		def := form.pose(l.make(dim, random), random)
		def.Budget = cmp.Or(budget, min(max(200, 20*dim), 2000))
		return def
	}, nil
}

// sizes reads the numbers of NAME-OWNd-in-AMONGd, either of which may be empty.
func (l listing) sizes(own, among string) (dim, knobs int, err error) {
	if l.least == l.most && among == "" {
		own, among = "", own
	}
	dim, _ = strconv.Atoi(cmp.Or(own, strconv.Itoa(l.dim)))
	knobs, _ = strconv.Atoi(cmp.Or(among, strconv.Itoa(dim)))
	switch {
	case l.least == l.most && dim != l.dim:
		err = fmt.Errorf("the size of %s is %d, not %d: %[1]s-100d hides it among 100 knobs", l.Name, l.dim, dim)
	case dim < l.least || dim > l.most:
		err = fmt.Errorf("%s takes %d to %d variables, not %d: try %[1]s-%[5]dd", l.Name, l.least, l.most, dim, l.dim)
	case knobs < dim || knobs > maxKnobs:
		err = fmt.Errorf("%s cannot lie among %d knobs: use %d to %d", l.Name, knobs, dim, maxKnobs)
	}
	return dim, knobs, err
}
