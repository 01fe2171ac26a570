package engine

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Spec describes a method to the registry. Help, validation and the conformance test derive from it.
type Spec struct {
	Name, Summary string
	Abilities     Abilities
	Settings      []Setting
	// Presets holds, by the value of PresetKey, defaults that replace those of Settings.
	Presets map[string]Settings
	// Notices, unless nil, says what the user should know about a task before the first measurement.
	Notices func(Task) []string
	// Roles, unless nil, lists the method's own parts.
	Roles func(Task, Settings) []Role
	// Check, unless nil, refuses a task that the method cannot take, and names one that can.
	Check func(Task) error
	// New builds the method. The settings have been checked against Settings.
	New func(Task, Settings) (Method, error)
}

// Role says what one part of a method does on a task or, if it is Off, why it cannot serve.
type Role struct {
	Part, Text string
	Off        bool
}

// RoleUnless is a part's role, or its absence if there is a reason for that.
func RoleUnless(whyNot, part, text string) Role {
	return Role{part, cmp.Or(whyNot, text), whyNot != ""}
}

// PresetKey is the setting that chooses among a method's Presets. PaperPreset is the method as published.
const PresetKey, PaperPreset = "preset", "paper"

// WithPreset returns the spec with the defaults of the preset that the settings name.
func (s Spec) WithPreset(given Settings) Spec {
	s.Settings = slices.Clone(s.Settings)
	for i, setting := range s.Settings {
		s.Settings[i].Default = cmp.Or(s.Presets[given[PresetKey]][setting.Key], setting.Default)
	}
	return s
}

// Complete returns the given settings over the defaults of their preset.
func (s Spec) Complete(given Settings) Settings {
	settings := Settings{}
	for _, setting := range s.WithPreset(given).Settings {
		if setting.Default != "" {
			settings[setting.Key] = setting.Default
		}
	}
	maps.Copy(settings, given)
	return settings
}

// Abilities says which problems a method can honour.
type Abilities struct {
	// Safe methods measure only where they predict that every limit holds.
	Safe bool
	// Constraints are modelled, though they may be crossed during the search.
	Constraints bool
	// Noise is allowed for; without it, readings are taken as exact.
	Noise bool
	// Discrete variables are searched on their grid rather than rounded afterwards.
	Discrete bool
	// Coupling of the knobs is learnt, and taken from the task if it has one.
	Coupling bool
	// Parallel methods can be asked again before they are told, and allow for the pending points.
	Parallel bool
	// HealthChecked methods are kept from glitches and outages by package health, and follow drift.
	HealthChecked bool
	// Rules between knobs are kept, and knobs with conditions are left out while they are inactive.
	Rules bool
	// Plates says that the method keeps to a list of candidates, and to one setting of a knob for a whole batch.
	// It is a Batcher.
	Plates bool
	// Several objectives are traded against each other. Such a method is a FrontFinder.
	Several bool
	// Tracks says that the method can keep a machine at its optimum.
	Tracks bool
}

// Setting is one key of --set. It is a choice if it has Choices, else a number in [Min, Max].
type Setting struct {
	Key, Help string
	// Default is a value, or empty if the method works one out.
	Default  string
	Choices  []string
	Min, Max float64
	Whole    bool
}

// Check says what is wrong with a value, if anything.
func (s Setting) Check(value string) error {
	if s.Choices != nil {
		if slices.Contains(s.Choices, value) {
			return nil
		}
		return fmt.Errorf("%s cannot be %q: use one of %s", s.Key, value, strings.Join(s.Choices, ", "))
	}
	x, err := strconv.ParseFloat(value, 64)
	if err == nil && x >= s.Min && x <= s.Max && (!s.Whole || x == math.Trunc(x)) {
		return nil
	}
	kind := "a number"
	if s.Whole {
		kind = "a whole number"
	}
	return fmt.Errorf("%s cannot be %q: use %s from %g to %g", s.Key, value, kind, s.Min, s.Max)
}

// Settings holds values by key, as the user typed them.
type Settings map[string]string

// Number returns a numeric setting, or the fallback if it is not set.
func (s Settings) Number(key string, fallback float64) float64 {
	if x, err := strconv.ParseFloat(s[key], 64); err == nil {
		return x
	}
	return fallback
}

// AsPublished reports whether everything that the method's paper lacks is to be switched off.
func (s Settings) AsPublished() bool { return s[PresetKey] == PaperPreset }
