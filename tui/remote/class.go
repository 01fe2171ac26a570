package remote

import (
	"context"
	"time"

	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/tui/learn"
)

// classLimits let a whole class arrive at once, and take their time over the code. Small windows keep its memory small.
var classLimits = limits{
	arrivals: 256, connections: 160, viewers: 150, sessions: 1, columns: 240, rows: 70,
	handshake: 2 * time.Minute, keepAlive: runLimits.keepAlive, patience: runLimits.patience, recheck: runLimits.recheck,
}

// ListenForClass is Listen for a class. Operators then lists the lecturers and Viewers the students, and either may be
// empty. With withCode, a new random code lets students in too.
func ListenForClass(config Config, withCode bool) (*Server, error) {
	s, err := listen(config, classLimits, keyFiles{{config.Operators, access.Lecturer}, {config.Viewers, access.Student}})
	if err == nil && withCode {
		s.code = newCode()
	}
	return s, err
}

// Code is what lets a student in without a key. It is empty if nothing does.
func (s *Server) Code() string {
	if s.code == nil {
		return ""
	}
	return s.code.text
}

// ServeClass lets people into a class until ctx has ended and all have been told so.
func (s *Server) ServeClass(ctx context.Context, class *learn.Class) {
	s.warn = class.Warn
	context.AfterFunc(ctx, class.End)
	s.serve(ctx, classService{class})
}

// classService offers a seat in a class, and no command.
type classService struct{ class *learn.Class }

func (classService) command(_ context.Context, s *session, command string) int {
	return s.refuse(command, "a classroom has no commands. Connect without one to join the class")
}

func (classService) withoutScreen() string { return "" }

func (c classService) screen(ctx context.Context, s *session) (string, error) {
	return c.class.Join(ctx, s.remote(), s.link.user.Role == access.Lecturer, s.link.server.config.ASCII)
}
