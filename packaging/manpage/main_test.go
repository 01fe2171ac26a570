package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/vernier/vernier/internal/cli"
)

func words(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestGroffPrintsEveryCommandsHelpAsWritten(t *testing.T) {
	if _, err := exec.LookPath("groff"); err != nil {
		t.Skip("groff is not installed")
	}
	root := cli.RootCommand()
	root.AddCommand(&cobra.Command{Use: "odd", Long: ".profile and C:\\new\n'quoted' ~x^2 ± `1`", Run: func(*cobra.Command, []string) {}})
	// Lines are long enough that none is broken at a hyphen.
	groff := exec.Command("groff", "-man", "-ww", "-Tutf8", "-P-cbou", "-rLL=2000n")
	groff.Stdin = strings.NewReader(manual(root, "1.2.3", "2026-01-02"))
	out, err := groff.CombinedOutput()
	if err != nil || strings.Contains(string(out), "troff:") {
		t.Fatalf("groff: %v\n%s", err, out)
	}
	printed := words(string(out))
	for _, cmd := range append(root.Commands(), root) {
		wanted := []string{cmd.CommandPath(), cmd.Long, cmd.Example}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			value, usage := pflag.UnquoteUsage(f)
			if !f.Hidden {
				wanted = append(wanted, "--"+f.Name+" "+value+" "+usage)
			}
		})
		for _, text := range wanted {
			if !strings.Contains(printed, words(text)) {
				t.Errorf("the page lacks %q of %s", text, cmd.CommandPath())
			}
		}
	}
}
