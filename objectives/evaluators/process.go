package evaluators

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/vernier/vernier/objectives"
)

// grace is how long a program has to clean up, or to finish its output, before it is killed.
const grace = 500 * time.Millisecond

type pipe struct{ r, w *os.File }

// process is a running program with all that it has started. Its owner must call stop once.
//
// The pipes are not those of os/exec, whose Wait would last as long as a grandchild holds them.
type process struct {
	cmd                   *exec.Cmd
	family                *family
	stdin, stdout, stderr pipe
	// exited is closed once the program itself has ended, and drained once its output has.
	exited, drained chan struct{}
	lastError       atomic.Pointer[string]
}

// start runs a program. Output gets each line of standard output, from one goroutine, and is not called once
// stop has returned.
func start(program objectives.Program, log *logger, output func(line string)) (*process, error) {
	if _, set := os.LookupEnv("PYTHONUNBUFFERED"); !set { // Python holds back what it prints to a pipe.
		program.Env = append([]string{"PYTHONUNBUFFERED=1"}, program.Env...)
	}
	return startReading(program, log, func(r io.Reader) { eachLine(r, maxLine, output) })
}

// startReading is start for an output that reads to the end by itself.
func startReading(program objectives.Program, log *logger, output func(io.Reader)) (*process, error) {
	args := program.Argv
	path, err := locate(args[0], program.Dir)
	if err != nil {
		return nil, err
	}
	p := &process{cmd: exec.Command(path, args[1:]...), exited: make(chan struct{}), drained: make(chan struct{})}
	p.cmd.Dir = program.Dir
	p.cmd.Env = append(p.cmd.Environ(), program.Env...)
	if err := p.launch(); err != nil {
		p.closePipes()
		if errors.Is(err, syscall.ENOEXEC) {
			return nil, fmt.Errorf("cannot start %s: begin a script with a line such as #!/bin/sh", args[0])
		}
		return nil, fmt.Errorf("cannot start %s: %w", args[0], err)
	}
	go p.drain(log, output)
	return p, nil
}

func (p *process) launch() (err error) {
	for _, end := range []*pipe{&p.stdin, &p.stdout, &p.stderr} {
		if end.r, end.w, err = os.Pipe(); err != nil {
			return err
		}
	}
	p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = p.stdin.r, p.stdout.w, p.stderr.w
	started := make(chan error)
	go func() {
		// Linux sends the parent-death signal when the starting thread ends, so that thread is
		// kept for as long as the program runs.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		family, err := startFamily(p.cmd)
		p.family = family
		if started <- err; err == nil {
			_ = p.cmd.Wait() // ProcessState has the outcome.
			close(p.exited)
		}
	}()
	return <-started
}

func (p *process) drain(log *logger, output func(io.Reader)) {
	var readers sync.WaitGroup
	readers.Go(func() { output(p.stdout.r) })
	readers.Go(func() {
		eachLine(p.stderr.r, maxLogLine, func(line string) {
			p.lastError.Store(&line)
			log.print(line)
		})
	})
	readers.Wait()
	close(p.drained)
}

// stop ends the program and all that it started, gently first, and reads the rest of its output.
func (p *process) stop() {
	p.stdout.w.Close()
	p.stderr.w.Close()
	select {
	case <-p.exited:
	default:
		p.family.terminate()
	}
	deadline := time.Now().Add(grace)
	await(p.exited, grace)
	await(p.drained, time.Until(deadline))
	p.family.kill()
	// Either wait runs out only for a process that is stuck in a driver, or has left the family.
	await(p.exited, 2*grace)
	await(p.drained, 2*grace)
	p.closePipes()
	<-p.drained
}

func (p *process) closePipes() {
	for _, end := range []pipe{p.stdin, p.stdout, p.stderr} {
		end.w.Close()
		end.r.Close()
	}
}

// await reports whether done was closed within the limit.
func await(done <-chan struct{}, limit time.Duration) bool {
	select {
	case <-done:
		return true
	case <-time.After(limit):
		return false
	}
}

// explain adds the program's last line of error output to a reason for failure.
func (p *process) explain(reason string) string {
	if line := p.lastError.Load(); line != nil {
		return quote(clip(*line, maxReason), reason)
	}
	return reason
}

// exitFailure says how a process that has exited went wrong, and is empty if it succeeded.
func (p *process) exitFailure() string {
	if state := p.cmd.ProcessState; state == nil || !state.Success() {
		return state.String()
	}
	return ""
}
