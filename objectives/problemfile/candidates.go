package problemfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/space"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/objectives/textfile"
)

// maxCandidateMegabytes lets the candidates fit in a journal's first line.
const maxCandidateMegabytes = 40

// candidates reads a table's name or, from a stored problem, its rows. It comes after the rules, to which it adds one.
func (r *reader) candidates(n *yaml.Node) {
	if n == nil || r.Faults() > 0 {
		return
	}
	var c *space.Candidates
	var err error
	if rows := yamldoc.Peek(n, "csv"); rows != nil {
		c, err = parseCandidates(r.def.Problem.Space, rows.Value)
	} else if path, ok := r.Text(n, "candidates"); ok {
		c, err = r.loadCandidates(path)
	} else {
		return
	}
	if err == nil {
		err = checkCandidates(&r.def.Problem, c)
	}
	if err == nil && r.def.Multiknobs != nil {
		err = errors.New("a multiknob moves knobs to settings between the candidates: leave out one or the other")
	}
	if err == nil && r.def.Evaluator.Channels != nil {
		err = errors.New("a machine with channels starts where it stands, which need not be a candidate: measure with a command, or leave the list out")
	}
	if err != nil {
		r.Fail(n, "%v", err)
		return
	}
	r.def.Problem.Rules = append(r.def.Problem.Rules, c.Rule())
}

func (r *reader) loadCandidates(name string) (*space.Candidates, error) {
	if !filepath.IsAbs(name) {
		name = filepath.Join(r.dir, name)
	}
	path, sheet := table.SplitSheet(name)
	data, err := textfile.Read(path, maxCandidateMegabytes)
	if err != nil {
		return nil, err
	}
	var t *table.Table
	switch path = filepath.Base(path); {
	case len(bytes.TrimSpace(data)) == 0:
		return nil, fmt.Errorf("the list of candidates in %s is empty: add a line of names, and a row for each", path)
	case sheet != "":
		t, err = table.ParseSheet(path, sheet, data, r.def)
	default:
		t, err = table.Parse(path, data, r.def)
	}
	if err != nil {
		return nil, err
	}
	c, notices, err := t.Candidates(r.def)
	switch {
	case err != nil:
		return nil, err
	case len(t.Rows) == 0:
		return nil, fmt.Errorf("the list of candidates in %s is empty: add a row for each under the names", path)
	case c.Len() == 0:
		return nil, fmt.Errorf("the list of candidates is empty, since no row can be used: %s", strings.Join(notices, "; "))
	}
	for _, notice := range notices {
		r.Notice("%s", notice)
	}
	c.Stored = candidatesCSV(r.def.Problem.Space, c)
	return c, nil
}

// checkCandidates refuses what would need settings between the rows.
func checkCandidates(problem *engine.Problem, c *space.Candidates) error {
	listed := func(i int) bool { return slices.Contains(c.Knobs, i) }
	free := func(i int) bool { return !listed(i) }
	for i, v := range problem.Space {
		switch {
		case v.MaxStep > 0:
			return fmt.Errorf("the max_step of %s needs steps between the candidates: leave out one or the other", v.Name)
		case listed(i) && v.When != nil && slices.ContainsFunc(v.When.Knobs, free):
			return fmt.Errorf("the condition of %s hangs on a knob that the candidates lack: give that a column too", v.Name)
		}
	}
	for _, rule := range problem.Rules {
		if slices.ContainsFunc(rule.Knobs, listed) && slices.ContainsFunc(rule.Knobs, free) {
			return fmt.Errorf("the rule %q ties the candidates to a knob that they lack: give that a column too", rule.Text)
		}
	}
	return nil
}

func writeCandidates(problem *engine.Problem) map[string]string {
	if c := problem.Rules.Candidates(); c != nil {
		return map[string]string{"csv": c.Stored}
	}
	return nil
}

// candidatesCSV gives the rows exactly: the knobs, and then the other columns. As a list they would take
// many times the memory to read.
func candidatesCSV(all engine.Space, c *space.Candidates) string {
	var text strings.Builder
	out, x := csv.NewWriter(&text), make(engine.Point, len(all))
	var cells []string
	for _, i := range c.Knobs {
		cells = append(cells, all[i].Name)
	}
	out.Write(append(cells, c.Columns...))
	for row := range c.Len() {
		x, cells = c.Set(x, row), cells[:0]
		for _, i := range c.Knobs {
			cells = append(cells, all[i].Text(x[i]))
		}
		out.Write(append(cells, c.Cells(x)...))
	}
	out.Flush()
	return text.String()
}

// parseCandidates is the inverse of candidatesCSV.
func parseCandidates(all engine.Space, text string) (*space.Candidates, error) {
	in := csv.NewReader(strings.NewReader(text))
	header, err := in.Read()
	var knobs []int
	for ; len(header) > 0 && slices.Contains(all.Names(), header[0]); header = header[1:] {
		knobs = append(knobs, slices.Index(all.Names(), header[0]))
	}
	c, x := space.NewCandidates(all, knobs, header, strings.Count(text, "\n")), make(engine.Point, len(all))
	c.Stored = text
	for err == nil {
		var cells []string
		cells, err = in.Read()
		for k := 0; k < len(knobs) && err == nil; k++ {
			x[knobs[k]], err = all[knobs[k]].Parse(cells[k])
		}
		if err == nil {
			c.Add(x, cells[len(knobs):])
		}
	}
	switch {
	case err != io.EOF:
		return nil, fmt.Errorf("the candidates are damaged: %w", err)
	case knobs == nil || c.Len() == 0:
		return nil, errors.New("the list of candidates is empty")
	}
	return c, nil
}
