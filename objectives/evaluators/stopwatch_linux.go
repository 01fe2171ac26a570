package evaluators

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/vernier/vernier/objectives"
)

// forkScript forks, prints the ID of the child, and has that become the program when its input closes. The
// settings are its arguments, and no shell reads them.
const forkScript = `(read -r id _ </proc/self/stat; echo "$id"; read -r _; exec "$@" </dev/null); :`

// canAdopt is false where there is no shell or no /proc, as in a small container.
var canAdopt = sync.OnceValue(func() bool {
	return unix.Access("/bin/sh", unix.X_OK) == nil && unix.Access("/proc/self/stat", unix.R_OK) == nil && setSubreaper(0) == nil
})

// adoption guards the subreaper flag, which is the whole process's.
var adoption sync.Mutex

func setSubreaper(on uintptr) error { return unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, on, 0, 0, 0) }

// startTimed has a small shell fork the program, and then adopts it by ending that shell. Linux counts the memory of
// whatever forked a program into the program's peak, so a child of Vernier's would never read less than Vernier.
func startTimed(program objectives.Program, output func(io.Reader)) (*timed, error) {
	if !canAdopt() {
		return startDirectly(program, output)
	}
	if _, err := locate(program.Argv[0], program.Dir); err != nil {
		return nil, err
	}
	name, forked := program.Argv[0], make(chan int, 1)
	program.Argv = append([]string{"/bin/sh", "-c", forkScript, "sh"}, program.Argv...)
	p, err := startReading(program, &logger{}, func(r io.Reader) {
		lines := bufio.NewReader(r)
		line, _ := lines.ReadString('\n')
		id, _ := strconv.Atoi(strings.TrimSpace(line))
		forked <- id
		output(lines)
	})
	if err != nil {
		return nil, err
	}
	var id int
	select {
	case id = <-forked:
	case <-p.exited:
	}
	if id == 0 {
		p.stop()
		return nil, fmt.Errorf("cannot start %s: %s", name, p.explain("the shell could not fork"))
	}
	adopt(p)
	child, _ := os.FindProcess(id) // It never fails on Unix.
	began := time.Now()
	p.stdin.w.Close()
	return &timed{p, began, func() *os.ProcessState {
		state, _ := child.Wait()
		return state
	}}, nil
}

// adopt kills a process, and makes its children Vernier's.
func adopt(p *process) {
	adoption.Lock()
	defer adoption.Unlock()
	_ = setSubreaper(1) // canAdopt has tried it.
	_ = p.cmd.Process.Kill()
	<-p.exited
	_ = setSubreaper(0)
}

// maxRSS is the peak resident memory, in bytes, of a program or of the largest child that it waited for.
func maxRSS(_ *family, state *os.ProcessState) float64 {
	return float64(state.SysUsage().(*syscall.Rusage).Maxrss) * 1024
}
