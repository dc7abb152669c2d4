package devstack

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// process is a child that does not outlive armp, where the system can see to that.
type process struct {
	cmd    *exec.Cmd
	exited chan struct{}
	err    error // Set before exited is closed.
}

func startProcess(cmd *exec.Cmd) (*process, error) {
	p := &process{cmd: cmd, exited: make(chan struct{})}
	started := make(chan error)
	go func() {
		// Linux sends the parent-death signal when the thread that forked ends, not
		// the process. Holding the thread keeps any other goroutine from ending it.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		started <- err
		if err == nil {
			p.err = cmd.Wait()
			close(p.exited)
		}
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	return p, nil
}

func (p *process) pid() int { return p.cmd.Process.Pid }

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

func (p *process) exitsWithin(limit time.Duration) bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(limit):
		return false
	}
}

// output runs cmd to its end and returns its standard output. An error carries
// the last of its standard error.
func output(cmd *exec.Cmd) ([]byte, error) {
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.WaitDelay = 5 * time.Second // Its children may hold the pipes after it has gone.
	p, err := startProcess(cmd)
	if err != nil {
		return nil, err
	}
	<-p.exited
	if p.err != nil {
		return nil, fmt.Errorf("%s: %w: %s", filepath.Base(cmd.Path), p.err, outputTail(stderr.String()))
	}
	return stdout.Bytes(), nil
}

// outputTail puts the end of a program's output on one line.
func outputTail(text string) string {
	const keep = 5
	lines := strings.Split(strings.TrimSpace(text), "\n")
	lines = lines[max(0, len(lines)-keep):]
	return strings.Join(strings.Fields(strings.Join(lines, " | ")), " ")
}

// pause waits between two looks at another process.
func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}
