package formula

import (
	"slices"
)

// Inline returns the formula with each name that is defined replaced by its definition, all the way
// down. Its text stays as it was written.
func (f *Formula) Inline(defined map[string]*Formula) (*Formula, error) {
	in := inliner{defined: defined}
	root := in.copy(f, f.root)
	if in.err != nil {
		return nil, in.err
	}
	return &Formula{f.text, in.names, root}, nil
}

// maxInlinedTerms bounds a formula together with those that it uses.
const maxInlinedTerms = 10 * maxTerms

type inliner struct {
	compiler
	defined map[string]*Formula
	// open holds the names whose definitions are being copied.
	open []string
}

// copy takes a node of f.
func (in *inliner) copy(f *Formula, n *node) *node {
	in.terms++
	if in.terms > maxInlinedTerms {
		return in.fail("the formula is too long: with those that it uses, it may have %d numbers, names and operations", maxInlinedTerms)
	}
	if n.op == opName {
		return in.expand(f.names[n.index])
	}
	copied := *n
	copied.args = nil
	for _, arg := range n.args {
		copied.args = append(copied.args, in.copy(f, arg))
	}
	return &copied
}

func (in *inliner) expand(name string) *node {
	definition := in.defined[name]
	switch {
	case definition == nil:
		return in.name(name)
	case slices.Contains(in.open, name):
		return in.fail("%s is defined by way of itself: give the formula and the measured reading different names", name)
	case len(in.open) >= maxDepth:
		return in.fail("the formula is too deep: it may use %d formulas within each other", maxDepth)
	}
	in.open = append(in.open, name)
	expanded := in.copy(definition, definition.root)
	in.open = in.open[:len(in.open)-1]
	return expanded
}
