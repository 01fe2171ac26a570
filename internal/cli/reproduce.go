package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"
	"github.com/spf13/cobra"

	"github.com/vernier/vernier/internal/bench"
	"github.com/vernier/vernier/internal/reproduce"
)

const mostFigureSeeds = 10_000

type reproduceFlags struct {
	quick, json, png, ascii bool
	seeds, jobs             budgetValue
	folder                  string
}

func reproduceCommand() *cobra.Command {
	var f reproduceFlags
	cmd := &cobra.Command{
		Use:   "reproduce [NAME]",
		Short: "Redraw a paper's figure from fresh runs, and judge its claims; or list the figures",
		Example: "  vernier reproduce\n  vernier reproduce bamsoo-3 --quick\n" +
			"  vernier reproduce linebo-4 --seeds 30 -o slides --png",
		ValidArgsFunction: completeFigure,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listFigures(f.json)
			}
			if err := oneArgument("a figure")(cmd, args); err != nil {
				return err
			}
			return f.run(args[0])
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.quick, "quick", false, "take under a minute, with fewer seeds or shorter runs than the paper's")
	flags.StringVarP(&f.folder, "output", "o", ".", "the `DIR` to write NAME.svg to")
	flags.BoolVar(&f.png, "png", false, "write NAME.png too")
	flags.Var(&f.seeds, "seeds", "runs of each method on each problem (default: as in the paper)")
	flags.Var(&f.jobs, "jobs", "runs at a time (default: one for each core)")
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
	flags.BoolVar(&f.ascii, "ascii", false, "draw the progress bar with ASCII characters only")
	cmd.MarkFlagDirname("output")
	return cmd
}

func completeFigure(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	for _, figure := range reproduce.All() {
		if figure.Needs == "" && len(args) == 0 {
			names = append(names, cobra.CompletionWithDesc(figure.Name, figure.Title))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func (f *reproduceFlags) run(name string) error {
	figure, err := reproduce.Find(name)
	if err != nil {
		return err
	}
	size, jobs := figure.Full(), runtime.GOMAXPROCS(0)
	if f.quick {
		size = figure.Quick
	}
	if f.seeds > mostFigureSeeds {
		return fmt.Errorf("a figure takes at most %d seeds: use fewer --seeds", mostFigureSeeds)
	}
	if f.seeds > 0 {
		size.Seeds = int(f.seeds)
	}
	if f.jobs > 0 {
		jobs = int(f.jobs)
	}
	if err := checkFolder(f.folder); err != nil {
		return err
	}
	experiment := reproduce.New(figure, size)
	if minutes := figure.Minutes * float64(size.Seeds) / float64(figure.Seeds); !f.quick && minutes >= 1 {
		sayf("%s makes %d runs, in about %.0f min of processor time.\nCtrl-C draws the seeds that are finished; --quick takes under a minute.", name, experiment.Runs(), minutes)
	}
	var result *reproduce.Result
	withProgress(experiment.Runs(), f.ascii, func(ctx context.Context, progress *bench.Progress) { result, err = experiment.Run(ctx, jobs, progress) })
	switch {
	case errors.Is(err, reproduce.ErrNoSeed):
		return exit{statusInterrupted, err}
	case err != nil:
		return failed(err)
	}
	if err := errors.Join(f.print(result), f.save(result)); err != nil || !result.Interrupted {
		return err
	}
	return exit{status: statusInterrupted}
}

// checkFolder makes a folder if need be, and finds out before the runs whether it takes a file.
func checkFolder(folder string) error {
	err := os.MkdirAll(folder, 0o777)
	if err == nil {
		var trial *os.File
		if trial, err = os.CreateTemp(folder, ".vernier"); err == nil {
			trial.Close()
			return failed(os.Remove(trial.Name()))
		}
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write to the folder %q: %w. Name another with -o", folder, err)
}

// save gives an interrupted figure a name of its own, so that it does not replace a whole one.
func (f *reproduceFlags) save(result *reproduce.Result) error {
	path, kinds := filepath.Join(f.folder, result.Name), []string{".svg"}
	if result.Interrupted {
		path += "-partial"
	}
	if f.png {
		kinds = append(kinds, ".png")
	}
	for _, kind := range kinds {
		var content bytes.Buffer
		if _, err := result.Sheet.Image(kind == ".svg").WriteTo(&content); err != nil {
			return failed(err)
		}
		if err := deliver(path+kind, content.Bytes()); err != nil {
			return err
		}
	}
	return nil
}

func listFigures(asJSON bool) error {
	var list struct {
		Figures     []reproduce.Figure `json:"figures"`
		Unavailable []reproduce.Figure `json:"unavailable"`
	}
	for _, figure := range reproduce.All() {
		if figure.Needs == "" {
			list.Figures = append(list.Figures, figure)
		} else {
			list.Unavailable = append(list.Unavailable, figure)
		}
	}
	if asJSON {
		return printJSON(list)
	}
	var p page
	p.row("Figures (vernier reproduce NAME), with the processor time of the full one")
	for i, figure := range list.Figures {
		if i == 0 || figure.Paper != list.Figures[i-1].Paper {
			p.row()
			p.row(figure.Paper)
		}
		p.linef("  %-15s %3.0f min  %s", figure.Name, math.Ceil(figure.Minutes), figure.Title)
	}
	p.row()
	p.row("These need data or machines that Vernier lacks")
	p.row()
	for _, figure := range list.Unavailable {
		p.linef("  %-15s %s: needs %s", figure.Name, figure.Title, figure.Needs)
	}
	return p.print()
}

func (f *reproduceFlags) print(result *reproduce.Result) error {
	if f.json {
		return printJSON(result)
	}
	var p page
	p.linef("%s: %s", result.Paper, result.Title)
	paragraph(&p, "", fmt.Sprintf("From %s. Shown: %s. Brackets hold the error bars.", result.Extent, result.Bars))
	for _, list := range []struct {
		heading string
		items   []string
	}{{"Unlike the paper:", result.Departures}, {"Runs that ended early, and count as they stood:", result.Failures}} {
		if len(list.items) > 0 {
			p.row()
			p.row(list.heading)
		}
		for _, item := range list.items {
			paragraph(&p, "  - ", item)
		}
	}
	if result.Table {
		printFinals(&p, result.Finals)
	}
	answers := map[reproduce.Verdict]string{reproduce.Holds: "yes", reproduce.Fails: "no", reproduce.Unknown: "?"}
	for _, j := range result.Judgements {
		p.row()
		paragraph(&p, "Claim: ", j.Claim)
		for i, c := range j.Comparisons {
			if i == 0 || c.Panel != j.Comparisons[i-1].Panel {
				p.row("  " + c.Panel)
			}
			relation := "<"
			if c.Factor != 1 {
				relation = fmt.Sprintf("< %.3g x", c.Factor)
			}
			p.linef("    %-3s  %s  %s %s", answers[c.Verdict], readingText(c.Lower), relation, readingText(c.Higher))
		}
		paragraph(&p, "Verdict: ", fmt.Sprintf("%s (%s).", j.Verdict, j.Reason))
	}
	return p.print()
}

// paragraph wraps a text after its lead, and indents the rest. It breaks at spaces only, never within GP-UCB.
func paragraph(p *page, lead, text string) {
	width, line := min(columnsOf(os.Stdout), 100), lead
	for _, word := range strings.Fields(text) {
		if len(line) > len(lead) && ansi.StringWidth(line+word) >= width {
			p.row(line)
			line = strings.Repeat(" ", len(lead))
		}
		line += word + " "
	}
	p.row(line)
}

func printFinals(p *page, finals []reproduce.Final) {
	p.row()
	rows := [][]string{{finals[0].Measure}}
	for _, series := range finals[0].Series {
		rows = append(rows, []string{series.Label})
	}
	for _, final := range finals {
		rows[0] = append(rows[0], final.Title)
		for i, series := range final.Series {
			rows[i+1] = append(rows[i+1], fmt.Sprintf("%.3g", series.Mean))
		}
	}
	for _, row := range rows {
		p.row(row...)
	}
}

func readingText(r reproduce.Reading) string {
	rounded := func(x float64) float64 { // 720, where %.2g gives 7.2e+02
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 2, 64), 64)
		return x
	}
	text := strings.TrimSpace(fmt.Sprint(r.Label, " ", rounded(r.Mean)))
	if low, high := rounded(r.Low), rounded(r.High); low < high {
		text += fmt.Sprintf(" [%v, %v]", low, high)
	}
	return text
}
