package learn

import (
	"slices"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/learn/sandbox"
)

// frame draws the seat's screen over a last row about the class. For a follower that row covers the lecturer's keys.
func (s *seat) frame() canvas.Canvas {
	stage, news, _ := s.class.look(s)
	return s.own.display.Page(func(page canvas.Canvas) {
		above, row := page.Rows(page.H - 1)
		switch {
		case s.inviting:
			s.class.invitation.draw(above, news)
		case s.follows() && news.led:
			s.followPoll(stage, news)
			if stage.showing == playPage && s.asked != nil && s.asked == stage.box.poll.round && stage.box.cursor == nil {
				stage.box.cursor = s.sent
			}
			if news.asking && !s.lecturer {
				stage.box.cursor = s.guess
			}
			(&screen{display: s.own.display, lessons: s.own.lessons, place: stage}).draw(page)
			row.Fill(0, 0, row.W, ' ', canvas.Plain)
		case s.follows():
			(&screen{display: s.own.display, lessons: s.own.lessons, place: stage}).draw(above)
		default:
			s.own.draw(above)
		}
		status, hints := s.bar(stage, news)
		x := row.Text(0, 0, " "+status+" ", canvas.Accent|canvas.Reverse|canvas.Bold) + 2
		if len(hints) > 0 {
			row.Line(x, 0, canvas.Flow(hints, row.W-x, 2)[0])
		}
	})
}

// bar says what the seat is doing in its class, and which keys change that.
func (s *seat) bar(stage place, news news) (status string, hints []canvas.Line) {
	leave := widget.Hint("q", "leave")
	switch following := s.follows(); {
	case s.ending:
		return "End the class for " + format.Count(news.students, "student") + "?", []canvas.Line{widget.Hint("y", "end it"), widget.Hint("n", "go on")}
	case s.inviting:
		return news.attendance(), []canvas.Line{widget.Hint("enter", "go on"), widget.Hint("J", "comes back to this page"), leave}
	case s.lecturer && following:
		return "Following", []canvas.Line{widget.Hint("any key", "takes the lead"), leave}
	case s.lecturer:
		return news.attendance(), s.lecturersHints(news)
	case !news.led && following:
		return "No lecturer is here", []canvas.Line{widget.Muted("Look around, or wait to follow one.")}
	case !news.led:
		return "On your own", nil
	case !following && news.asking:
		return "The lecturer asks for the next point", []canvas.Line{widget.Hint("F", "answer")}
	case !following:
		return "On your own", []canvas.Line{widget.Hint("F", "follow the lecturer")}
	case news.asking && slices.Equal(s.sent, s.guess):
		return "Sent: " + sandbox.Place(stage.box.Function.Space(), s.sent), []canvas.Line{widget.Hint("← → ↑ ↓", "change it"), leave}
	case news.asking:
		return "Your answer?", []canvas.Line{widget.Hint("← → ↑ ↓", "move"), widget.Hint("enter", "send"), widget.Hint("shift", "finer"), leave}
	case s.wandered:
		return "Following", []canvas.Line{widget.Hint("o", "go on from here on your own"), widget.Hint("F", "back to your own"), leave}
	}
	return "Following", []canvas.Line{widget.Hint("o", "go on from here on your own"), leave}
}

func (s *seat) lecturersHints(news news) (hints []canvas.Line) {
	if news.warning != "" {
		hints = append(hints, canvas.Line{(canvas.Warn | canvas.Bold).Of("J a warning")})
	}
	if own := s.own; own.showing == chapterPage || own.showing == playPage && !own.box.modal() {
		hints = append(hints, widget.Hint("c", "ask the class"))
	}
	hints = append(hints, widget.Hint("J", "how to join"))
	if code := s.class.invitation.Code; code != "" {
		hints = append(hints, canvas.Line{canvas.Muted.Of("code "), canvas.Bold.Of(code)})
	}
	return hints
}

func (i Invitation) draw(page canvas.Canvas, news news) {
	page = widget.Heading(page, canvas.Line{(canvas.Accent | canvas.Reverse | canvas.Bold).Of(" Join the class ")}, nil)
	var lines []canvas.Line
	say := func(text string, style canvas.Style) {
		lines = append(append(lines, make([]canvas.Line, widget.Spare(page.H, 16))...), canvas.Wrap(text, page.W, style)...)
	}
	say("In a terminal, type", canvas.Plain)
	say(i.Command, canvas.Good|canvas.Bold)
	if i.Code != "" {
		say("and give this code as the password:", canvas.Plain)
		say(i.Code, canvas.Good|canvas.Bold)
	} else {
		say("Your key must be on the lecturer's list.", canvas.Plain)
	}
	say("The first time, ssh asks you to confirm the server's key: "+i.Fingerprint, canvas.Muted)
	if i.Loopback {
		say("Only this machine can reach the class. --listen 0.0.0.0:PORT opens it to the network.", canvas.Warn)
	}
	if news.warning != "" {
		say(format.Sentence(news.warning), canvas.Warn|canvas.Bold)
	}
	page.Lines(lines)
}
