package remote

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/vernier/vernier/internal/printable"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/tui"
)

// Listen checks the key files and takes the address, so that a mistake in either shows before a
// run is started. Only listed keys get in. The caller must Close the server.
func Listen(config Config) (*Server, error) {
	return listen(config, runLimits, keyFiles{{config.Operators, access.Operator}, {config.Viewers, access.Viewer}})
}

// Serve lets people in until the run has ended and all have been told so.
func (s *Server) Serve(run *sessions.Run) {
	ctx, ended := context.WithCancel(context.Background())
	go func() {
		run.Wait()
		ended()
	}()
	s.serve(ctx, runService{run})
}

// runService offers a run's screen, and the command status.
type runService struct{ run *sessions.Run }

func (r runService) command(ctx context.Context, s *session, command string) int {
	if strings.TrimSpace(command) != "status" {
		return s.refuse(command, "the only command here is `status`. Connect without a command to see the run")
	}
	summary, err := r.run.Status(ctx)
	if err == nil {
		err = json.NewEncoder(printable.JSON(s.output(s.channel))).Encode(summary)
	}
	if err != nil {
		return s.fail(statusFailed, err.Error())
	}
	return statusDone
}

func (runService) withoutScreen() string { return ", or run `ssh HOST status` for a JSON summary" }

func (r runService) screen(ctx context.Context, s *session) (string, error) {
	l, config := s.link, s.link.server.config
	far := tui.Terminal{Remote: s.remote(), RoundTrip: l.roundTrip, PauseIfLost: config.PauseOnDisconnect}
	return tui.RunRemote(ctx, r.run, l.user, far, tui.Options{ASCII: config.ASCII, Silent: config.Silent || s.pty.env["VERNIER_NO_BELL"] != ""})
}
