package xopt

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// travel turns the generator's bounds on a move, which are shares of each range, into step limits.
func (t *translator) travel() {
	generator := yamldoc.Peek(t.root, "generator")
	shares, at := t.travelShares(generator)
	// No two points of a trust region are further apart than its greatest length.
	longest := t.take(yamldoc.Peek(generator, "turbo_controller"), "length_max")
	// Xopt goes to each point in so many equal steps.
	parts := t.take(generator, "n_interpolate_points")
	length, steps := t.Positive(longest, "length_max"), max(t.Count(parts, "n_interpolate_points"), 1)
	space := t.def.Problem.Space
	for i := range space {
		share := tighter(1, tighter(shares[space[i].Name], length))
		t.limitStep(&space[i], share/float64(steps), cmp.Or(at, parts, longest))
	}
}

// travelShares reads max_travel_distances, which may leave out the fixed variables. Where the order of
// the list is in doubt, each variable gets the smaller of the two shares that may be its own.
func (t *translator) travelShares(generator *yaml.Node) (byName map[string]float64, list *yaml.Node) {
	const key = "max_travel_distances"
	list = cmp.Or(t.take(generator, key), t.take(yamldoc.Peek(generator, "optim"), key))
	if yamldoc.IsEmpty(list) {
		return nil, nil
	}
	names := slices.Clone(t.settable)
	if len(yamldoc.Items(list)) != len(names) {
		names = slices.DeleteFunc(names, func(name string) bool { return t.fixed[name] != nil })
	}
	if len(yamldoc.Items(list)) != len(names) {
		t.Fail(list, "%s is %s, and there are %d variables that move: list one share of the range for each", key, yamldoc.Describe(list), len(names))
		return nil, nil
	}
	shares := make([]float64, len(names))
	for i, item := range yamldoc.Items(list) {
		if !yamldoc.IsNull(item) {
			shares[i] = t.Positive(item, "a share in "+key)
		}
	}
	if t.version() == sinceXopt3 && t.sortedByDump() && slices.Min(shares) != slices.Max(shares) {
		least := 0.0
		for _, share := range shares {
			least = tighter(least, share)
		}
		shares = slices.Repeat([]float64{least}, len(shares))
		t.Notice("Xopt 3 sorts the variables of a dump, but not %s, so the file does not say whose share is which, and the smallest, %s, holds for all: "+
			"put the shares in the order of the variables, and add `xopt_version: 3`", key, engine.Text(least))
	}
	var doubtful []string
	sorted, version := slices.Sorted(slices.Values(names)), t.version()
	byName = map[string]float64{}
	for i, name := range names {
		rank, _ := slices.BinarySearch(sorted, name)
		share := shares[i]
		switch {
		case version == beforeXopt3:
			share = shares[rank]
		case version == unknownXopt && shares[rank] != share:
			share, doubtful = tighter(share, shares[rank]), append(doubtful, name)
		}
		byName[name] = share
	}
	if doubtful != nil {
		t.Notice("%s follows the variables by name up to Xopt 2.6 and in file order from 3 on, and the file does not tell its version, "+
			"so the smaller share holds for %s: add `xopt_version: 2.6` or `xopt_version: 3`", key, yamldoc.Enumerate(doubtful))
	}
	return byName, list
}

// sortedByDump reports whether the variables may have lost their order, as all of a dump's keys are sorted. A
// file that states its version has been seen to by hand, since Xopt writes none.
func (t *translator) sortedByDump() bool {
	sorted := func(n *yaml.Node) bool { return slices.IsSorted(yamldoc.Names(t.Entries(n, "vocs"))) }
	return yamldoc.Peek(t.root, "xopt_version") == nil && sorted(t.vocs) && sorted(yamldoc.Peek(t.vocs, "variables"))
}

// tighter returns the smaller of two limits, of which 0 is none.
func tighter(a, b float64) float64 { return min(cmp.Or(a, b), cmp.Or(b, a)) }

func (t *translator) limitStep(v *engine.Variable, share float64, at *yaml.Node) {
	if share >= 1 || v.Labels != nil || v.Count() == 1 {
		return
	}
	width := v.High - v.Low
	if relative := t.def.Knobs[v.Name].Relative; relative != nil {
		unknown := relative.ShareOfValue > 0 || relative.ShareOfRange > 0 && v.High == objectives.Unbounded
		if unknown && v.MaxStep == 0 && t.def.Evaluator.Channels != nil {
			t.Fail(at, "the step limit of %s is a share of a range that only the machine knows: give the variable a max_step", v.Name)
		}
		width = min(width, 2*(relative.Delta+relative.ShareOfRange*width))
	}
	// Fifteen digits make a tenth of 3 come out as 0.3.
	step, _ := strconv.ParseFloat(strconv.FormatFloat(share*width, 'g', 15, 64), 64)
	if v.MaxStep = tighter(v.MaxStep, step); v.MaxStep > 0 {
		t.native.CheckMaxStep(t.Doc, v, at)
	}
}

type xoptVersion int

const (
	unknownXopt xoptVersion = iota
	beforeXopt3
	sinceXopt3
)

var majorVersion = regexp.MustCompile(`^v?(\d+)`)

// version goes by what the file says, and then by keys that only some releases have.
func (t *translator) version() xoptVersion {
	if stated := t.take(t.root, "xopt_version"); stated != nil {
		if match := majorVersion.FindStringSubmatch(stated.Value); match != nil {
			if major, _ := strconv.Atoi(match[1]); major < 3 {
				return beforeXopt3
			}
			return sinceXopt3
		}
	}
	switch {
	case yamldoc.Peek(t.root, "xopt") != nil, yamldoc.Peek(yamldoc.Peek(t.root, "generator"), "optim") != nil:
		return beforeXopt3
	case t.typed, yamldoc.Peek(t.root, "vocs") == nil:
		return sinceXopt3
	case yamldoc.Peek(t.root, "max_evaluations") != nil:
		return beforeXopt3
	}
	return unknownXopt
}
