// Package access decides who may act on a run that is served to remote users: of the operators who
// are connected, one is in control.
package access

import "slices"

// Role is what a remote user may do.
type Role int

const (
	// Viewer watches, and changes nothing.
	Viewer Role = iota
	// Operator acts while in control.
	Operator
	// Student and Lecturer are the roles in a classroom, which has no run.
	Student
	Lecturer
)

func (r Role) String() string { return [...]string{"viewer", "operator", "student", "lecturer"}[r] }

// Leads reports whether the role is the one of its server for which places are kept free.
func (r Role) Leads() bool { return r == Operator || r == Lecturer }

// User is a remote person at one screen.
type User struct {
	// Name is the comment of the person's key, and Key its fingerprint. A student who gave the code has no Key.
	Name, Key string
	Role      Role
	// Screen tells connections apart, since one key may open several. It counts from 1.
	Screen int
}

// Roster is who is connected. Snapshots share it, so Users is replaced and never changed.
type Roster struct {
	Users []User
	// InControl is the one user whose commands are obeyed. Its Screen is 0 if there is none.
	InControl User
	// Handover is the last change of control, as a sentence for all to see.
	Handover string
	// StoppedBy names the user who stopped the run, if one did.
	StoppedBy string
}

// HeldByAnother reports whether someone with another key is in control.
func (r *Roster) HeldByAnother(user User) bool {
	return r.InControl.Screen != 0 && r.InControl.Key != user.Key
}

// Control is a Roster and the rules by which it changes.
type Control struct {
	Roster
	// refused holds the screens that have been told that they are not in control.
	refused map[int]bool
}

// Handover is a change of control: the journal's word for it, and the log's.
type Handover struct{ Action, Text string }

// HeldBy reports whether the user is in control.
func (c *Control) HeldBy(user User) bool { return user.Screen == c.InControl.Screen }

// Join adds a user. An operator takes control if nobody else has it: the screen that their own key holds
// is most likely one whose connection has died. Otherwise the result is nil.
func (c *Control) Join(user User) *Handover {
	c.Users = append(slices.Clip(c.Users), user)
	if user.Role != Operator || c.HeldByAnother(user) {
		return nil
	}
	return c.Take(user)
}

// Leave removes a user. The result is nil unless that user was in control.
func (c *Control) Leave(user User) *Handover {
	c.Users = slices.DeleteFunc(slices.Clone(c.Users), func(u User) bool { return u.Screen == user.Screen })
	delete(c.refused, user.Screen)
	if !c.HeldBy(user) {
		return nil
	}
	return c.handOver(user, User{}, "leave", "left, and nobody is in control")
}

// Take puts an operator in control, whoever was before. The result is nil if nothing changes.
func (c *Control) Take(operator User) *Handover {
	text := "took control"
	switch {
	case c.HeldBy(operator):
		return nil
	case c.HeldByAnother(operator):
		text += " from " + c.InControl.Name
	case c.InControl.Screen != 0:
		text += " on another screen"
	}
	return c.handOver(operator, operator, "take-control", text)
}

// Release leaves nobody in control.
func (c *Control) Release() *Handover {
	return c.handOver(c.InControl, User{}, "release-control", "gave up control")
}

// Refuse notes a command that is not obeyed, and reports whether it is the user's first. Only that
// one is logged, so that a viewer cannot fill the log.
func (c *Control) Refuse(user User) (first bool) {
	if c.refused == nil {
		c.refused = map[int]bool{}
	}
	first = !c.refused[user.Screen]
	c.refused[user.Screen] = true
	return first
}

func (c *Control) handOver(by, to User, action, text string) *Handover {
	c.InControl, c.Handover = to, by.Name+" "+text
	delete(c.refused, to.Screen)
	return &Handover{action, text}
}
