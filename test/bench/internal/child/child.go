// Package child runs the benchmark's servers as processes, each with a log file.
package child

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"
)

const (
	awaitTimeout = 3 * time.Minute
	stopTimeout  = 30 * time.Second
	pollInterval = 10 * time.Millisecond
)

// Command describes a process.
type Command struct {
	Name    string // Begins the name of its log.
	LogDir  string
	Program string
	Args    []string
	Env     []string // Added to what it inherits.
}

// Process is a running [Command].
type Process struct {
	name    string
	logPath string
	cmd     *exec.Cmd
	exited  chan struct{}
	err     error // Set before exited is closed.
}

// Start starts the process, which runs until [Process.Stop].
func (c Command) Start() (*Process, error) {
	log, err := os.CreateTemp(c.LogDir, c.Name+"-*.log")
	if err != nil {
		return nil, err
	}
	defer log.Close()

	cmd := exec.Command(c.Program, c.Args...) //nolint:gosec // The user chooses what to measure.
	cmd.Env = append(inheritedEnv(), c.Env...)
	cmd.Stdout, cmd.Stderr = log, log
	cmd.SysProcAttr = dieWithParent()
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("start %s: %w", c.Name, err)
	}
	p := &Process{name: c.Name, logPath: log.Name(), cmd: cmd, exited: make(chan struct{})}
	go func() {
		p.err = cmd.Wait()
		close(p.exited)
	}()
	return p, nil
}

// Outcome is what a process wrote, and what it cost.
type Outcome struct {
	Output     []byte
	Took       time.Duration
	PeakMemory int64
}

// Run runs the process to its end, for as long as ctx allows.
func (c Command) Run(ctx context.Context) (o Outcome, _ error) {
	began := time.Now()
	p, err := c.Start()
	if err != nil {
		return o, err
	}
	defer p.Stop()
	err = p.poll(ctx, "exit", func() (bool, error) {
		// The peak is read while the process lives. The one that Linux reports at its exit includes the parent's.
		o.PeakMemory = max(o.PeakMemory, p.Memory().Peak)
		return p.hasExited() && p.err == nil, nil
	})
	if err != nil {
		return o, err
	}
	o.Took = time.Since(began)
	o.Output, err = p.Log()
	return o, err
}

// Await polls until done says so. It gives up if the process dies or takes too long.
func (p *Process) Await(ctx context.Context, goal string, done func() (bool, error)) error {
	ctx, cancel := context.WithTimeout(ctx, awaitTimeout)
	defer cancel()
	return p.poll(ctx, goal, done)
}

func (p *Process) poll(ctx context.Context, goal string, done func() (bool, error)) error {
	for {
		exited := p.hasExited() // Asked first, so that done sees all that the process did.
		ok, err := done()
		switch {
		case err == nil && ok:
			return nil
		case exited:
			err = errors.Join(p.err, fmt.Errorf("it exited, saying: %s", p.logTail()))
		case err == nil:
			err = context.Cause(ctx)
		}
		if err != nil {
			return fmt.Errorf("wait for %s to %s: %w", p.name, goal, err)
		}
		time.Sleep(pollInterval)
	}
}

// AwaitReady waits until the process logs, in JSON, the message "ready".
func (p *Process) AwaitReady(ctx context.Context) error {
	return p.Await(ctx, "be ready", func() (bool, error) {
		log, err := p.Log()
		return bytes.Contains(log, []byte(`"msg":"ready"`)), err
	})
}

// Log returns all that the process has written.
func (p *Process) Log() ([]byte, error) { return os.ReadFile(p.logPath) }

func (p *Process) logTail() []byte {
	const keep = 1000
	log, _ := p.Log() // The death is the error to report.
	return bytes.TrimSpace(log[max(0, len(log)-keep):])
}

// Stop asks the process to end, and kills one that will not.
func (p *Process) Stop() {
	if p.cmd.Process.Signal(syscall.SIGTERM) != nil || !p.exitsInTime() {
		_ = p.cmd.Process.Kill() // It fails only for a process that has gone.
		p.exitsInTime()
	}
}

func (p *Process) exitsInTime() bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(stopTimeout):
		return false
	}
}

func (p *Process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}
