package cli

import (
	"context"
	"errors"
	"os"
	"sync"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"github.com/vernier/vernier/tui/learn"
	"github.com/vernier/vernier/tui/remote"
)

func classroomCommand() *cobra.Command {
	var console consoleFlags
	var config remote.Config
	var keysOnly bool
	cmd := &cobra.Command{
		Use:   "classroom",
		Short: "Serve the lessons and the sandbox to a class, over ssh",
		Long: "Classroom shows the lessons and the sandbox here, and lets students follow this screen with ssh, work on\n" +
			"their own, and answer questions. They get in by a listed key, or by the code that is printed.",
		Example: "  vernier classroom --listen 0.0.0.0:2222\n  ssh -p 2222 HOST\n" +
			"  vernier classroom --headless --lecturers ~/.ssh/id_ed25519.pub --students keys.txt --no-code",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return holdClass(cmd, config, console, !keysOnly) },
	}
	registerServer(cmd, &config)
	cmd.Flags().StringVar(&config.Viewers, "students", "", "the `FILE` of public keys that get in without the code, one a line")
	cmd.Flags().StringVar(&config.Operators, "lecturers", "", "the `FILE` of public keys that may lead the class over ssh")
	cmd.Flags().BoolVar(&keysOnly, "no-code", false, "let only listed keys in")
	cmd.Flags().BoolVar(&console.headless, "headless", false, "print the server's log in place of the lecturer's screen")
	cmd.Flags().BoolVar(&console.ascii, "ascii", false, "draw with ASCII characters only")
	return cmd
}

func holdClass(cmd *cobra.Command, config remote.Config, console consoleFlags, withCode bool) error {
	if !withCode && config.Viewers == "" {
		return errors.New("with --no-code, no student could get in: list their public keys with --students FILE")
	}
	if err := placeHostKey(&config); err != nil {
		return err
	}
	h := newHost()
	config.ASCII, config.Logf = console.ascii, h.logf
	server, err := remote.ListenForClass(config, withCode)
	if err != nil {
		return err
	}
	defer server.Close()
	h.server = server
	var p printer
	h.sayWhere(&p)
	if withCode {
		p.sayf("code: %s", server.Code())
	}
	p.timed = true
	class := learn.NewClass(learn.Invitation{Command: h.command(), Code: server.Code(), Fingerprint: server.Fingerprint(), Loopback: server.Address().IP.IsLoopback()})
	return teach(cmd, func(ctx context.Context) error {
		ctx, end := context.WithCancel(ctx)
		var serving sync.WaitGroup
		defer serving.Wait()
		defer end()
		serving.Go(func() { server.ServeClass(ctx, class) })
		// The log would spoil the lecturer's screen.
		if !console.attended() || !term.IsTerminal(os.Stderr.Fd()) {
			serving.Go(func() { h.printLog(ctx, &p) })
		}
		if console.attended() {
			return class.Lecture(ctx, console.ascii)
		}
		if config.Operators == "" {
			h.logf("nobody can lead this class, so each student is on their own: run it in a terminal, or give --lecturers FILE")
		}
		<-ctx.Done()
		return nil
	})
}

func (h *host) printLog(ctx context.Context, p *printer) {
	for {
		select {
		case line := <-h.lines:
			p.sayf("%s", line)
		case <-ctx.Done():
			return
		}
	}
}
