package engine

import "slices"

// Derived is a reading that is calculated from measured ones, its parts, and from the settings.
type Derived struct {
	Name string
	// Formula is the user's text.
	Formula string
	// Parts names the measured readings that it needs, those of other derived readings included.
	Parts []string
	// UsesKnobs is false if Value ignores x, which may then be nil.
	UsesKnobs bool
	// Value may be NaN or infinite. It is safe for concurrent use.
	Value func(x Point, parts []float64) float64
}

// Derivations lists the derived readings of a problem.
type Derivations []Derived

// Find returns nil for a reading that is measured.
func (ds Derivations) Find(name string) *Derived {
	for i := range ds {
		if ds[i].Name == name {
			return &ds[i]
		}
	}
	return nil
}

// Parts lists the measured readings behind some readings, each once. A measured one stands for itself.
func (ds Derivations) Parts(names ...string) (parts []string) {
	seen := map[string]bool{}
	for _, name := range names {
		behind := []string{name}
		if d := ds.Find(name); d != nil {
			behind = d.Parts
		}
		for _, part := range behind {
			if !seen[part] {
				parts, seen[part] = append(parts, part), true
			}
		}
	}
	return parts
}

// Needs reports whether a reading is the measured one named part, or is calculated from it.
func (ds Derivations) Needs(name, part string) bool {
	if d := ds.Find(name); d != nil {
		return slices.Contains(d.Parts, part)
	}
	return name == part
}

// Calculate puts among the readings taken at x each derived one whose parts are all there. It leaves
// out those that give no finite number, and returns a sentence on the first.
func (ds Derivations) Calculate(x Point, readings map[string]float64) (failure string) {
	for i := range ds {
		d := &ds[i]
		parts := lookupAll(readings, d.Parts)
		if slices.ContainsFunc(parts, func(y float64) bool { return !Finite(y) }) || d.UsesKnobs && x == nil {
			continue
		}
		y := d.Value(x, parts)
		if Finite(y) {
			readings[d.Name] = y
			continue
		}
		delete(readings, d.Name)
		if failure == "" {
			failure = d.undefined(parts)
		}
	}
	return failure
}

func (d *Derived) undefined(parts []float64) string {
	const shown = 4
	text, joint := "the formula of "+d.Name+" gives no finite number", " for "
	for i, y := range parts[:min(len(parts), shown)] {
		text, joint = text+joint+d.Parts[i]+" = "+Text(y), ", "
	}
	if len(parts) > shown {
		text += ", ..."
	}
	return text
}

// Part is a measured reading behind a derived objective, or behind a limit of its task.
type Part struct {
	Name string
	// Noise is the standard deviation, or NaN if unknown.
	Noise float64
}

// parts is nil unless the objective is derived.
func (p *Problem) parts() (parts []Part) {
	if p.Derived.Find(p.Objective.Name) == nil {
		return nil
	}
	judged := []string{p.Objective.Name}
	for _, c := range p.Constraints {
		judged = append(judged, c.Name)
	}
	for _, name := range p.Derived.Parts(judged...) {
		parts = append(parts, Part{name, lookup(p.Noise, name)})
	}
	return parts
}

// noise is a reading's declared deviation, or NaN. A formula of exact readings is exact.
func (p *Problem) noise(name string) float64 {
	declared := lookup(p.Noise, name)
	d := p.Derived.Find(name)
	if d == nil || Finite(declared) || slices.ContainsFunc(d.Parts, func(part string) bool { return lookup(p.Noise, part) != 0 }) {
		return declared
	}
	return 0
}

func lookupAll(numbers map[string]float64, names []string) []float64 {
	values := make([]float64, len(names))
	for i, name := range names {
		values[i] = lookup(numbers, name)
	}
	return values
}

// Watched reports whether the health check follows this limit's side of a reading. Of a list between two limits, it
// follows the highest element.
func (l Limit) Watched(readings map[string]float64) bool {
	_, list := readings[Extreme(l.Name, true)]
	return l.Upper || !list
}

// Extreme names the reading that holds the highest or the lowest element of a list that has two limits.
func Extreme(list string, highest bool) string {
	if highest {
		return "max(" + list + ")"
	}
	return "min(" + list + ")"
}
