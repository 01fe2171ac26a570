package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/sessions/report"
	"github.com/vernier/vernier/tui"
)

// modelPatience is how long a report waits for the model before it shows the record alone.
const modelPatience = 30 * time.Second

// reportGarbage is the garbage allowed, in per cent of what is in use. Go's 100 would double a long run's memory.
const reportGarbage = 40

// viewPlots are the plots that the screen's views draw. The page has the others.
var viewPlots = []string{"slice", "map", "tree", "cells", "bounds", "embedding"}

func reportCommand() *cobra.Command {
	var output, plot string
	cmd := &cobra.Command{
		Use:   "report JOURNAL",
		Short: "Write a page for the logbook, or one plot as SVG or PNG",
		Example: "  vernier report run.jsonl -o run.html\n  vernier report run.jsonl -o progress.png\n" +
			"  vernier report run.jsonl -o loss.svg --plot margin:loss\n  vernier report run.jsonl -o slide.svg --plot map:quad1,quad2",
		Args: oneArgument(journalArgument),
		RunE: func(cmd *cobra.Command, args []string) error {
			kind, err := reportKind(output, cmd.Flags().Changed("plot"))
			if err != nil {
				return err
			}
			debug.SetGCPercent(reportGarbage)
			if name, _, _ := strings.Cut(plot, ":"); slices.Contains(viewPlots, name) {
				return writeView(cmd.Context(), args[0], plot, kind, output)
			}
			review, err := record.LoadReview(args[0])
			if err != nil {
				return err
			}
			sayNotices(review.Notices)
			ctx, cancel := context.WithTimeout(cmd.Context(), modelPatience)
			defer cancel()
			content, err := render(report.New(ctx, review, plot), kind, plot)
			if err := errors.Join(err, failed(review.Close())); err != nil {
				return err
			}
			return deliver(output, content)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` to write: .html, .svg or .png (default: the page, to standard output)")
	cmd.Flags().StringVar(&plot, "plot", "progress", "the `NAME` of an image's plot: progress, front, front:A,B, margin:READING, knob:KNOB, line, line:READING,\nor a view of the method: slice, slice:KNOB, map, map:A,B, tree, cells, cells:A,B, bounds, bounds:KNOB or embedding")
	return cmd
}

// reportKind is the extension that says what to write.
func reportKind(output string, plotGiven bool) (string, error) {
	kind := strings.ToLower(filepath.Ext(output))
	if output == "" || output == "-" || kind == ".htm" {
		kind = ".html"
	}
	switch {
	case journal.Is(output):
		return "", fmt.Errorf("%s is a journal, which is never overwritten: name another file", output)
	case !slices.Contains([]string{".html", ".svg", ".png"}, kind):
		return "", fmt.Errorf("cannot tell what to write to %s: end its name in .html, .svg or .png", output)
	case plotGiven && kind == ".html":
		return "", errors.New("--plot chooses the plot of an image: add -o FILE.svg or -o FILE.png")
	}
	return kind, nil
}

func render(r *report.Report, kind, plot string) ([]byte, error) {
	var content bytes.Buffer
	if kind == ".html" {
		err := r.WriteHTML(&content)
		return content.Bytes(), failed(err)
	}
	image, err := r.Image(plot, kind == ".svg")
	if err != nil {
		return nil, err
	}
	_, err = image.WriteTo(&content)
	return content.Bytes(), failed(err)
}

func writeView(ctx context.Context, journal, view, kind, output string) error {
	picture, err := tui.DrawView(ctx, journal, view)
	if err != nil {
		return err
	}
	if kind == ".svg" {
		return deliver(output, picture.SVG())
	}
	content, err := picture.PNG()
	if err != nil {
		return failed(err)
	}
	return deliver(output, content)
}

func deliver(output string, content []byte) error {
	if output == "" || output == "-" {
		_, err := os.Stdout.Write(content)
		return failed(err)
	}
	err := os.WriteFile(output, content, 0o666)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot write %s: %w", output, cause.Err)
		if cause.Op != "open" {
			return failed(err)
		}
	}
	if err == nil {
		sayf("Wrote %s", output)
	}
	return err
}
