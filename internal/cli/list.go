package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives/builtin"
)

var autoSpec = engine.Spec{Name: methods.Auto, Summary: "the default: chooses a method from what the problem says"}

func listCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List the methods and the built-in problems",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			specs := append([]engine.Spec{autoSpec}, methods.All()...)
			if asJSON {
				return printListJSON(specs)
			}
			return printList(specs)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func printList(specs []engine.Spec) error {
	var p page
	p.row("Methods (--method NAME), with their settings (--set KEY=VALUE)")
	for _, spec := range specs {
		p.row()
		p.linef("  %s: %s", spec.Name, spec.Summary)
		if can := abilities(spec.Abilities); len(can) > 0 {
			p.linef("    abilities: %s", strings.Join(can, ", "))
		}
		for _, s := range spec.Settings {
			p.row("    "+s.Key, s.Help)
			p.row("", fmt.Sprintf("%s; default %s", settingRange(s), cmp.Or(s.Default, "automatic")))
		}
	}
	p.row()
	p.row("Built-in problems (vernier run NAME)")
	p.row()
	for _, entry := range builtin.Names() {
		p.row("  "+entry.Name, entry.Summary)
	}
	return p.print()
}

func abilities(a engine.Abilities) []string {
	names := []string{}
	for _, ability := range []struct {
		name string
		has  bool
	}{{"safe", a.Safe}, {"constraints", a.Constraints}, {"noise", a.Noise}, {"discrete", a.Discrete}, {"parallel", a.Parallel}, {"rules", a.Rules}, {"candidates", a.Plates}, {"several objectives", a.Several}} {
		if ability.has {
			names = append(names, ability.name)
		}
	}
	return names
}

func settingRange(s engine.Setting) string {
	if s.Choices != nil {
		return strings.Join(s.Choices, ", ")
	}
	return fmt.Sprintf("%g to %g", s.Min, s.Max)
}

func printListJSON(specs []engine.Spec) error {
	type setting struct {
		Key     string   `json:"key"`
		Help    string   `json:"help"`
		Default string   `json:"default,omitempty"`
		Choices []string `json:"choices,omitempty"`
		Min     *float64 `json:"min,omitempty"`
		Max     *float64 `json:"max,omitempty"`
		Whole   bool     `json:"whole,omitempty"`
	}
	type item struct {
		Name      string    `json:"name"`
		Summary   string    `json:"summary"`
		Abilities []string  `json:"abilities,omitzero"`
		Settings  []setting `json:"settings,omitzero"`
	}
	var list struct {
		Methods  []item `json:"methods"`
		Problems []item `json:"problems"`
	}
	for _, spec := range specs {
		method := item{spec.Name, spec.Summary, abilities(spec.Abilities), []setting{}}
		for _, s := range spec.Settings {
			out := setting{Key: s.Key, Help: s.Help, Default: s.Default, Choices: s.Choices, Whole: s.Whole}
			if s.Choices == nil {
				out.Min, out.Max = finiteOrNil(s.Min), finiteOrNil(s.Max)
			}
			method.Settings = append(method.Settings, out)
		}
		list.Methods = append(list.Methods, method)
	}
	for _, entry := range builtin.Names() {
		list.Problems = append(list.Problems, item{Name: entry.Name, Summary: entry.Summary})
	}
	return printJSON(list)
}

func finiteOrNil(x float64) *float64 {
	if !engine.Finite(x) {
		return nil
	}
	return &x
}
