package tui

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
)

// detailRows is the room below the list for all there is to say of the item under the cursor.
const detailRows = 5

func (u *menu) draw(c canvas.Canvas) {
	p := u.pages[u.page]
	top, c := c.Rows(2 + widget.Spare(c.H, 20))
	c, hints := c.Rows(c.H - 1)
	brand := ""
	if c.W >= 64 {
		brand = "Vernier  "
	}
	tabs := canvas.Line{(canvas.Accent | canvas.Bold).Of(brand)}
	for i, page := range u.pages {
		if number := " " + strconv.Itoa(i+1); i == u.page {
			tabs = append(tabs, (canvas.Accent | canvas.Reverse | canvas.Bold).Of(number+" "+page.name+" "))
		} else {
			tabs = append(tabs, canvas.Accent.Of(number), canvas.Plain.Of(" "+page.name+" "))
		}
	}
	top.Line(0, 0, tabs)
	list, detail := c.Rows(min(c.H-detailRows, len(p.items)+1))
	u.drawList(list, p)
	widget.Heading(top.Part(0, top.H-1, top.W, 1), widget.Title(p.title, ""), widget.Muted(p.position.Note()))
	item := p.items[p.at]
	widget.Heading(detail, widget.Title(item.name, ""), nil).Lines(u.describe(item, min(c.W, 100)))

	keys := []canvas.Line{widget.Hint("↑ ↓", "move"), widget.Hint("enter", p.verb), widget.Hint("← →", "other lists")}
	if u.page == racePage && p.at == 0 {
		keys[1] = widget.Hint("enter", "start")
	} else if u.page == racePage {
		keys = slices.Insert(keys, 2, widget.Hint("s", "start"))
	}
	if u.page == runsPage {
		keys = slices.Insert(keys, 2, widget.Hint("r", "resume"), widget.Hint("f", "start from"), widget.Hint("space", "tick"), widget.Hint("c", "compare"))
	}
	widget.DrawKeys(hints, u.notice, keys, widget.Hint("esc", "back"))
}

func (u *menu) drawList(c canvas.Canvas, p *menuPage) {
	room, names, tags := max(c.H-1, 1), 0, 0
	from, to := p.position.Around(p.at, len(p.items), room)
	for i, item := range p.items {
		names = max(names, canvas.Width(u.label(i, item)))
		if !item.running {
			tags = max(tags, canvas.Width(item.tag().Text)+min(len(item.tag().Text), 1))
		}
	}
	for i := from; i < to; i++ {
		item, here := p.items[i], i == p.at
		name, summaryStyle := canvas.Muted, canvas.Muted
		if item.refusal == "" {
			name = canvas.Plain
		}
		if here {
			name, summaryStyle = canvas.Accent|canvas.Reverse|canvas.Bold, canvas.Plain
		}
		tag := item.tag()
		if tag.Text != "" {
			tag.Text += " "
		}
		c.Line(0, i-from, canvas.Line{
			name.Of(widget.Cursor(here) + format.PadRight(u.label(i, item), names+1)),
			tag.Style.Of(" " + format.PadRight(tag.Text, tags)), summaryStyle.Of(item.summary),
		})
	}
}

func (u *menu) label(i int, item menuItem) string {
	switch {
	case u.page == racePage && i > 0:
		return checkbox(slices.Contains(u.entered, item.name)) + item.name
	case u.page == runsPage && i < len(u.runs):
		return checkbox(slices.Contains(u.ticked, u.runs[i].Journal)) + item.name
	}
	return item.name
}

func checkbox(ticked bool) string {
	if ticked {
		return "[x] "
	}
	return "[ ] "
}

func (item menuItem) tag() canvas.Span {
	switch {
	case item.refusal != "":
		return canvas.Muted.Of("refused")
	case item.running:
		return canvas.Good.Of("running")
	case item.unsafe:
		return canvas.Warn.Of("safety off")
	}
	return canvas.Span{}
}

func (u *menu) describe(item menuItem, w int) []canvas.Line {
	lines := canvas.Wrap(item.summary, w, canvas.Plain)
	switch {
	case item.refusal != "":
		return append(canvas.Wrap("Refused: "+item.refusal+".", w, canvas.Warn), lines...)
	case item.unsafe:
		warning := "Safety off: " + item.name + " cannot keep to the limits of " + u.problem + ", so it may cross them. This is only a simulation; a safe run refuses it."
		return append(canvas.Wrap(warning, w, canvas.Warn), lines...)
	case u.page == racePage && u.pages[racePage].at == 0:
		return canvas.Wrap("Ticked: "+strings.Join(u.entered, ", ")+".", w, canvas.Plain)
	case u.page == runsPage && len(u.runs) > 0:
		return canvas.Wrap(describeRun(u.runs[u.pages[runsPage].at]), w, canvas.Plain)
	case u.page == setUpPage:
		return canvas.Wrap("The questions are about your knobs, readings and limits, and how you measure. A problem file is written in the working folder, as by `vernier init -i`.", w, canvas.Plain)
	case u.page == problemsPage || u.page == methodsPage:
		return append(lines, canvas.Wrap("This starts a new run. The present one ends, and its journal is kept.", w, canvas.Muted)...)
	}
	return lines
}
