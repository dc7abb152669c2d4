package devstack

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"testing"
)

// childDataDirVariable turns the test binary into a stand-in for armp dev, which tests can kill.
const childDataDirVariable = "DEVSTACK_TEST_CHILD_DATA_DIR"

// runChild prints its database's URL, and runs until it is interrupted.
func runChild(dir string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	stack, err := Start(ctx, Options{DataDir: dir})
	if err == nil {
		fmt.Println(stack.DatabaseURL)
		if err = stack.Wait(ctx); err == nil {
			err = stack.Close()
		}
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return 0
}

type child struct {
	*process
	stdout io.Reader
}

func startChild(t *testing.T, dir string) child {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	stdout, childsEnd, err := os.Pipe()
	must(t, err)
	defer childsEnd.Close()

	cmd := exec.CommandContext(patientContext(t), self)
	cmd.Env = append(os.Environ(), childDataDirVariable+"="+dir)
	cmd.Stdout, cmd.Stderr = childsEnd, t.Output()
	cmd.SysProcAttr = childAttributes(nil)
	p, err := startProcess(cmd)
	must(t, err)
	c := child{process: p, stdout: stdout}
	t.Cleanup(func() {
		c.kill()
		_ = stdout.Close()
	})
	return c
}

// databaseURL waits until the child's stack is up.
func (c child) databaseURL(t *testing.T) string {
	t.Helper()
	line, err := bufio.NewReader(c.stdout).ReadString('\n')
	must(t, err)
	return strings.TrimSpace(line)
}

func (c child) kill() {
	_ = c.cmd.Process.Kill() // It may have exited already.
	<-c.exited
}
