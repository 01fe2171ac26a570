package report

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	styleSheet string
)

// The page's tables are bounded. It says how much they leave out.
const mostFailures, mostActions, mostFrontRows = 20, 500, 30

// page is what the template shows.
type page struct {
	*Report
	Style                           template.CSS
	File, Began, Ended              string
	Headline, Position, Remark      string
	LineCaption                     string
	Notices                         []string
	Tiles                           []tile
	Knobs                           []knobRow
	ShowLeft, Modelled              bool
	Margins                         []margin
	Progress, Limits, Line, Section gallery
	Front                           gallery
	FrontRows                       []frontRow
	Failures                        []failure
	Actions                         []action
	Users                           []access.User
	MoreFailures, MoreActions       int
}

// WriteHTML writes one page that needs no other file, no network and no script.
func (r *Report) WriteHTML(w io.Writer) error {
	layout, err := template.New("page").Funcs(template.FuncMap{
		"name":   func(text string) string { return clip(text, 120) },
		"text":   func(text string) string { return clip(text, 2000) },
		"exact":  func(x float64) string { return figures(x, 17) },
		"number": beside,
		"moment": moment, "who": who, "count": count, "percent": percent,
	}).Parse(pageSource)
	if err != nil {
		return err
	}
	if r.Verdict, err = r.Judge(); err != nil {
		r.Warnings = append(r.Warnings, "there is no verdict: "+err.Error())
	}
	p := &page{
		Report: r, Style: template.CSS(styleSheet), File: filepath.Base(r.Journal), Began: moment(r.review.Header.Time), Ended: moment(r.review.Ended),
		Headline: r.outcome(), Position: r.position(), Remark: r.modelRemark(), Notices: r.review.Notices, Tiles: r.tiles(),
		Knobs: r.knobRows(), ShowLeft: r.Present != nil && (r.Standing != nil || !r.AtBest),
		Margins: r.margins(), Modelled: r.final.Sections != nil,
	}
	p.addFigures()
	p.addFailures()
	p.addActions()
	return layout.Execute(w, p)
}

func (p *page) addFigures() {
	if len(p.measurements) == 0 {
		return
	}
	p.Progress, p.Section = gallery{p.progress()}, p.knobFigures()
	p.Front, p.FrontRows = p.frontFigures(), p.frontRows(mostFrontRows)
	for _, m := range p.Margins {
		if len(p.Limits) < mostFigures && !slices.ContainsFunc(p.Limits, func(f *figure) bool { return f.Title == m.Name }) {
			p.Limits = append(p.Limits, p.marginFigure(m.Name))
		}
	}
	if line := p.lineFigures(); line != nil {
		p.Line, p.LineCaption = line[:min(len(line), 4)], p.describeLine(p.final.Line)
	}
	for _, g := range []gallery{p.Limits, p.Line, p.Section} {
		if len(g) == 1 {
			g[0].Wide = true
		}
	}
}

// Overruled reports whether an operator sent a setting that was not known to be safe.
func (p *page) Overruled() bool {
	return slices.ContainsFunc(p.Changes, func(c record.Change) bool { return c.Kind == journal.Confirm })
}

// tile is a headline figure.
type tile struct {
	Label, Value, Detail string
	Alarm                bool
}

func (r *Report) tiles() []tile {
	if !r.Problem.Several() {
		return append(r.objectiveTiles(), r.countTiles()...)
	}
	var tiles []tile
	if r.Best != nil {
		for k, text := range r.values(r.Best.Objectives) {
			tiles = append(tiles, tile{Label: clip(r.Problem.Objectives()[k].Name, 40), Value: text, Detail: "at the best settings"})
		}
	}
	return append(tiles, r.countTiles()...)
}

func (r *Report) objectiveTiles() (tiles []tile) {
	if start := plots.StartReading(r.Start, r.measurements); engine.Finite(start) {
		tiles = append(tiles, tile{Label: "Before", Value: r.objective(start), Detail: "read at the start"})
	}
	if r.Best != nil {
		best := tile{Label: "After", Value: r.objective(r.Best.Objective), Detail: "at the best settings"}
		if r.Best.SD > 0 {
			best.Detail = "± " + figures(r.Best.SD, 2) + ", estimated"
		}
		tiles = append(tiles, best)
	}
	if m := r.LastReading; m != nil && engine.Finite(m.Objective) {
		last := tile{Label: "Last reading", Value: r.objective(m.Objective), Detail: "at other settings", Alarm: r.Disagrees}
		if r.Best != nil && slices.Equal(m.X, r.Best.X) {
			last.Detail = "at the best settings"
		}
		tiles = append(tiles, last)
	}
	return tiles
}

func (r *Report) countTiles() (tiles []tile) {
	budget := "of " + strconv.Itoa(r.Budget)
	if r.Void > 0 {
		budget += ", and " + strconv.Itoa(r.Void) + " void"
	}
	if r.Imported > 0 {
		budget += ", and " + strconv.Itoa(r.Imported) + " imported"
	}
	tiles = append(tiles, tile{Label: "Measurements", Value: strconv.Itoa(r.Evaluations), Detail: budget},
		tile{"Failed", strconv.Itoa(r.Failed), "gave no objective", r.Failed > 0})
	if len(r.Problem.Constraints) > 0 {
		tiles = append(tiles, tile{"Crossings", strconv.Itoa(r.Violations), "read past a limit", r.Violations > 0})
	}
	return tiles
}

// knobRow has a knob's settings as text, and as percentages of the way along its range.
type knobRow struct {
	Name, Unit, Low, High       string
	Before, After, Change, Left string
	From, To                    float64
}

func (r *Report) knobRows() (rows []knobRow) {
	left := r.Present
	if r.Standing != nil {
		left = r.Standing
	}
	for k := range r.Problem.Space {
		v := &r.Problem.Space[k]
		row := knobRow{Name: v.Name, Unit: v.Unit}
		if v.Labels == nil {
			row.Low, row.High = setting(v, v.Low), setting(v, v.High)
		}
		if r.Start != nil {
			row.Before, row.From = r.settingAt(r.Start, k), percent(v.Encode(r.Start[k]))
		}
		if r.Best != nil {
			row.After, row.To = r.settingAt(r.Best.X, k), percent(v.Encode(r.Best.X[k]))
		}
		if r.travel(k) > 0 && v.Labels == nil && r.Problem.Space.Active(k, r.Start) && r.Problem.Space.Active(k, r.Best.X) {
			if row.Change = figures(r.Best.X[k]-r.Start[k], 3); r.Best.X[k] > r.Start[k] {
				row.Change = "+" + row.Change
			}
		}
		if left != nil {
			row.Left = r.settingAt(left, k)
		}
		rows = append(rows, row)
	}
	return rows
}

func percent(share float64) float64 {
	if math.IsNaN(share) {
		return 0
	}
	return math.Round(1000*min(max(share, 0), 1)) / 10
}

// failure is the measurements that failed for one reason. First holds the first few of them.
type failure struct {
	Reason string
	Count  int
	First  []int
}

func (p *page) addFailures() {
	at := map[string]int{}
	for m := range p.review.All {
		if m.Failure == "" || m.Imported || m.Excluded {
			continue
		}
		if _, seen := at[m.Failure]; !seen {
			at[m.Failure], p.Failures = len(p.Failures), append(p.Failures, failure{Reason: m.Failure})
		}
		f := &p.Failures[at[m.Failure]]
		if f.Count++; f.Count <= 8 {
			f.First = append(f.First, m.Index)
		}
	}
	slices.SortStableFunc(p.Failures, func(a, b failure) int { return cmp.Compare(b.Count, a.Count) })
	p.MoreFailures = max(len(p.Failures)-mostFailures, 0)
	p.Failures = p.Failures[:len(p.Failures)-p.MoreFailures]
}

// action is something that one person did, so many Times in a row.
type action struct {
	record.Change
	Times int
}

// addActions makes room, if it must, by leaving out routine before any change or note.
func (p *page) addActions() {
	for _, c := range p.review.Actions {
		if n := len(p.Actions); n > 0 && c.Kind == journal.Action && p.Actions[n-1].Text == c.Text && p.Actions[n-1].By == c.By {
			p.Actions[n-1].Times++
		} else {
			p.Actions = append(p.Actions, action{c, 1})
		}
	}
	p.MoreActions = max(len(p.Actions)-mostActions, 0)
	excess := p.MoreActions
	p.Actions = slices.DeleteFunc(p.Actions, func(a action) bool {
		drop := excess > 0 && (a.Kind == journal.Action || a.Kind == journal.Reject)
		if drop {
			excess--
		}
		return drop
	})
	p.Actions = p.Actions[excess:]
	for _, a := range p.Actions {
		if a.By.Name != "" && !slices.Contains(p.Users, a.By) {
			p.Users = append(p.Users, a.By)
		}
	}
}
