// Manpage writes vernier(1) from the commands' own help, so the two cannot differ.
//
//	go run ./packaging/manpage VERSION DATE | man -l -
package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/vernier/vernier/internal/cli"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: manpage VERSION DATE")
		os.Exit(2)
	}
	_, err := fmt.Print(manual(cli.RootCommand(), os.Args[1], os.Args[2]))
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// closing holds the sections that no command's help has.
const closing = `.SH EXIT STATUS
.TP
.B 0
Done, or ended by the operator on the full screen.
.TP
.B 1
The run failed.
.TP
.B 2
Bad input. Nothing was measured.
.TP
.B 3
From \fBask\fR only: the run is finished.
.TP
.B 130
Interrupted.
.SH FILES
.TP
.IR $XDG_STATE_HOME/vernier ", or else " \(ti/.local/state/vernier
The journals of runs that were started without \fB\-\-journal\fR.
.SH CAVEATS
Safety is not guaranteed.
A safe run measures only where its model predicts that every limit holds, and a model can be wrong.
Keep the machine's own interlocks.
.SH SEE ALSO
The full manual is the folder \fIdocs\fR of Vernier's source.
`

// page is a manual page in the macros of man(7).
type page struct{ strings.Builder }

func manual(root *cobra.Command, version, date string) string {
	// Cobra adds these only when it runs.
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpFlag()
	root.InitDefaultVersionFlag()

	var p page
	name := root.Name()
	p.linef(`.TH %s 1 %s "%s %s" "User Commands"`, strings.ToUpper(name), date, name, version)
	p.linef(".nh\n.ad l") // Flags and names must not be hyphenated.
	p.linef(".SH NAME\n%s \\- %s", name, escape(strings.ToLower(root.Short[:1])+root.Short[1:]))
	p.linef(".SH SYNOPSIS\n.B %s\n[\\fICOMMAND\\fR] [\\fIflags\\fR]", name)
	p.linef(".SH DESCRIPTION")
	p.describe(root)
	p.linef(".SH OPTIONS\nThese apply without a command. Each command lists its own.")
	root.Flags().VisitAll(p.flag)
	p.linef(".SH COMMANDS")
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			p.linef(".SS %s", escape(cmd.UseLine()))
			p.describe(cmd)
			cmd.Flags().VisitAll(p.flag)
			for _, sub := range cmd.Commands() {
				p.linef(".TP\n.B %s\n%s", escape(sub.Name()), escape(sub.Short))
			}
		}
	}
	return p.String() + closing
}

func (p *page) linef(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

// describe writes a command's help and examples.
func (p *page) describe(cmd *cobra.Command) {
	if cmd.Long == "" {
		p.text(cmd.Short + ".")
	} else {
		p.text(cmd.Long)
	}
	if cmd.Example != "" {
		p.text(cmd.Example)
	}
}

// text fills the lines of each paragraph, but keeps indented ones as they are.
func (p *page) text(help string) {
	for paragraph := range strings.SplitSeq(strings.TrimRight(help, "\n"), "\n\n") {
		p.linef(".PP")
		for line := range strings.SplitSeq(paragraph, "\n") {
			if strings.HasPrefix(line, " ") {
				p.linef(".nf\n%s\n.fi", escape(line))
			} else {
				p.linef("%s", escape(line))
			}
		}
	}
}

func (p *page) flag(f *pflag.Flag) {
	if f.Hidden {
		return
	}
	heading := `\fB` + escape("--"+f.Name) + `\fR`
	if f.Shorthand != "" {
		heading = `\fB` + escape("-"+f.Shorthand) + `\fR, ` + heading
	}
	value, usage := pflag.UnquoteUsage(f)
	if value != "" {
		heading += ` \fI` + escape(value) + `\fR`
	}
	switch f.DefValue {
	case "", "false", "0", "0s", "[]":
	default:
		usage += " (default: " + f.DefValue + ")"
	}
	p.linef(".TP\n%s\n%s", heading, escape(usage))
}

// escape makes one line literal: troff would take some characters for requests, and set others as
// typography that cannot be pasted into a shell.
func escape(line string) string {
	var out strings.Builder
	if strings.HasPrefix(line, ".") {
		out.WriteString(`\&`)
	}
	for _, r := range line {
		switch {
		case escapes[r] != "":
			out.WriteString(escapes[r])
		case r > '~':
			fmt.Fprintf(&out, `\[u%04X]`, r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

var escapes = map[rune]string{'\\': `\e`, '-': `\-`, '\'': `\(aq`, '"': `\(dq`, '`': `\(ga`, '~': `\(ti`, '^': `\(ha`}
