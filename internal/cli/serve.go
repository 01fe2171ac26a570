package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/catalog"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/tui/remote"
)

func serveCommand() *cobra.Command {
	var flags runFlags
	var config remote.Config
	cmd := &cobra.Command{
		Use:   "serve PROBLEM|JOURNAL --operators FILE",
		Short: "Run as a server that people reach with ssh",
		Long: "Start a run, or go on with a recorded one, as a server. People connect with ssh and get the full\n" +
			"screen. The run begins at once and outlives connections; with --approve it waits for an operator.",
		Example: "  vernier serve problem.yaml --operators ~/.ssh/id_ed25519.pub --approve\n" +
			"  ssh -p 2222 localhost\n  ssh -p 2222 localhost status",
		Args:              flags.problem.argument(oneArgument("a problem file, a built-in problem, or the journal of a run")),
		ValidArgsFunction: completeProblem,
		RunE:              func(cmd *cobra.Command, args []string) error { return flags.serve(cmd, problemName(args), config) },
	}
	flags.register(cmd)
	flags.problem.register(cmd)
	flags.problem.registerEvaluator(cmd)
	cmd.Flags().MarkHidden("headless") // a server has no screen of its own either way
	registerServer(cmd, &config)
	cmd.Flags().StringVar(&config.Operators, "operators", "", "the `FILE` of public keys that may operate the run, one a line")
	cmd.Flags().StringVar(&config.Viewers, "viewers", "", "the `FILE` of public keys that may only watch")
	cmd.Flags().BoolVar(&config.PauseOnDisconnect, "pause-on-disconnect", false, "pause the run when the operator in control is cut off")
	return cmd
}

func registerServer(cmd *cobra.Command, config *remote.Config) {
	cmd.Flags().StringVar(&config.Address, "listen", remote.DefaultAddress, "the `ADDR` to listen on; 0.0.0.0:PORT opens it to the network")
	cmd.Flags().StringVar(&config.HostKey, "host-key", "", "the `FILE` of the server's own key, made if missing (default: in your state folder)")
}

// placeHostKey puts the host key in the state folder, unless a flag has named its file.
func placeHostKey(config *remote.Config) error {
	if config.HostKey != "" {
		return nil
	}
	dir, err := catalog.Folder()
	if err != nil {
		return fmt.Errorf("there is no place for the host key (%w): name a file with --host-key", err)
	}
	config.HostKey = filepath.Join(dir, "host_key")
	return nil
}

func (f *runFlags) serve(cmd *cobra.Command, subject string, config remote.Config) error {
	if config.Operators == "" {
		return errors.New("serve needs --operators FILE, which lists the public keys that may operate the run: try --operators ~/.ssh/id_ed25519.pub")
	}
	resuming := !builtin.Has(subject) && journal.Is(subject)
	for _, name := range append([]string{"journal", "seed", "only"}, problemFlagNames...) {
		if resuming && cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s is for a new run, and %s is the journal of an earlier one: leave the flag out", name, subject)
		}
	}
	if err := placeHostKey(&config); err != nil {
		return err
	}
	f.host = newHost()
	config.ASCII, config.Silent, config.Logf = f.ascii, f.noBell, f.host.logf
	var err error
	if f.host.server, err = remote.Listen(config); err != nil {
		return err
	}
	defer f.host.server.Close()
	if resuming {
		return resume(cmd, subject, &f.methodFlags, &f.consoleFlags, f.parallel, nil)
	}
	return f.run(cmd, subject)
}

// host holds a server, and keeps the server's log on standard error.
type host struct {
	server *remote.Server
	lines  chan string
}

func newHost() *host { return &host{lines: make(chan string, 1000)} }

// logf drops a line sooner than keep a client waiting on standard error.
func (h *host) logf(format string, args ...any) {
	select {
	case h.lines <- fmt.Sprintf(format, args...):
	default:
	}
}

// serve returns when the run has stopped and everyone has been told. It outlasts standard error.
func (h *host) serve(run *sessions.Run) {
	var serving sync.WaitGroup
	serving.Go(func() { h.server.Serve(run) })
	var p printer
	h.report(&p, run.Follow().Snapshots())
	serving.Wait()
	for range len(h.lines) {
		p.sayf("%s", <-h.lines)
	}
}

// report logs the run's progress and the server's lines until the run has stopped.
func (h *host) report(p *printer, snapshots <-chan *sessions.Snapshot) {
	s := <-snapshots
	h.announce(p, s)
	p.timed = true
	ticks := time.NewTicker(progressEvery)
	defer ticks.Stop()
	for before := sessions.Thinking; ; {
		p.events(s)
		p.progress(s)
		if s.State == sessions.Stopped {
			return
		}
		if s.State == sessions.Finished && before != s.State {
			p.sayf("%s: serving on until an operator or a signal stops the run", s.Reason)
		}
		before = s.State
		select {
		case s = <-snapshots:
		case line := <-h.lines:
			p.sayf("%s", line)
		case <-ticks.C:
		}
	}
}

func (h *host) announce(p *printer, s *sessions.Snapshot) {
	p.sayf("serving %s with %s: budget %d, seed %d", s.Problem.Name, s.Method, s.Budget, s.Seed)
	p.sayf("journal: %s", s.Journal)
	h.sayWhere(p)
}

func (h *host) sayWhere(p *printer) {
	p.sayf("host key: %s", h.server.Fingerprint())
	p.sayf("listening on %s", h.server.Address())
	p.sayf("connect with: %s", h.command())
}

// command is what a user types to connect.
func (h *host) command() string {
	address := h.server.Address()
	name := address.IP.String()
	if address.IP.IsUnspecified() {
		name, _ = os.Hostname()
	}
	return fmt.Sprintf("ssh -p %d %s", address.Port, name)
}
