package builtin

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin/internal/bbob"
)

var bbobName = regexp.MustCompile(`^bbob-f(\d{1,9})(?:-(\d{1,9})d)?$`)

var bbobFunctions = family{
	listed: []Entry{{"bbob-f10-5d", "one of BBOB's functions, f1 to f24, with 2 to 40 knobs"}},
	find: func(name string) (builder, error) {
		parts := bbobName.FindStringSubmatch(name)
		if parts == nil {
			return nil, nil
		}
		number, _ := strconv.Atoi(parts[1])
		dim, _ := strconv.Atoi(cmp.Or(parts[2], "5"))
		if number < 1 || number > bbob.Count || dim < 2 || dim > 40 {
			return nil, fmt.Errorf("BBOB has functions f1 to f%d, with 2 to 40 knobs: try bbob-f10-5d", bbob.Count)
		}
		return func(random *rand.Rand) *objectives.Definition {
			f := bbob.New(number, dim, random)
			def := variant{knobs: dim}.pose(function{bounds: cube(dim, -bbob.Bound, bbob.Bound), at: f.At, minimum: f.Minimum, argmin: f.Argmin}, random)
			def.Budget = 20 * dim
			return def
		}, nil
	},
}

// BBOBNames lists all of BBOB's functions in each of the sizes.
func BBOBNames(dims ...int) (names []string) {
	for _, dim := range dims {
		for number := range bbob.Count {
			names = append(names, fmt.Sprintf("bbob-f%d-%dd", number+1, dim))
		}
	}
	return names
}
