package widget

import (
	"slices"
	"strconv"
	"strings"
)

// ScrollKeys are the keys that move a Scroll, in the form of Binding.Keys.
const ScrollKeys = "up down k j pgup pgdown home end"

// IsScrollKey reports whether a key is one of ScrollKeys.
func IsScrollKey(name string) bool { return slices.Contains(strings.Fields(ScrollKeys), name) }

// Scroll is a position in a list. Drawing tells it the list's length and the room for it.
type Scroll struct {
	// Top is the first item shown, of Total. Page is how many fit.
	Top, Total, Page int
}

// Window returns the range of items to draw.
func (s *Scroll) Window(total, room int) (from, to int) {
	s.Total, s.Page = total, max(room, 0)
	s.Top = max(min(s.Top, total-s.Page), 0)
	return s.Top, min(s.Top+s.Page, total)
}

// Around is Window, scrolled as little as will show item i.
func (s *Scroll) Around(i, total, room int) (from, to int) {
	s.Top = max(min(s.Top, i), i+1-room)
	return s.Window(total, room)
}

// Move scrolls as a scroll key asks.
func (s *Scroll) Move(key string) {
	s.Top += s.Stride(key)
	s.Window(s.Total, s.Page)
}

// Stride is how many items a scroll key moves by.
func (s *Scroll) Stride(key string) int {
	return map[string]int{
		"up": -1, "k": -1, "down": 1, "j": 1, "pgup": -s.Page, "pgdown": s.Page, "home": -s.Total, "end": s.Total,
	}[key]
}

// Note says which items show, if not all do.
func (s *Scroll) Note() string {
	if s.Page >= s.Total {
		return ""
	}
	return "↑↓ " + strconv.Itoa(s.Top+1) + "-" + strconv.Itoa(s.Top+s.Page) + " of " + strconv.Itoa(s.Total)
}
