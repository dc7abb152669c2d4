// Package cli is armp's command line, with a file for each command. All but serve,
// dev and migrate are clients of a running service, and only translate.
package cli

import (
	"context"
	"io"
	"log"
	"time"

	"github.com/spf13/cobra"
)

const (
	exitOK     = 0
	exitFailed = 1 // Refusals too.
	exitUsage  = 2
)

// program is what the commands share: the streams and the common flags.
type program struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	messages       *log.Logger // On stderr, and safe to use from NATS's callbacks.

	json       bool
	tenantFlag string
	timeout    time.Duration
	dryRun     bool // Every command that writes has this flag.
}

// Commands returns the tree of commands, for the test that guards their names and flags.
func Commands() *cobra.Command { return new(program).rootCommand() }

// Run runs the command that args name, and returns its exit status.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	p := &program{stdin: stdin, stdout: stdout, stderr: stderr, messages: log.New(stderr, "armp: ", 0)}
	root := p.rootCommand()
	root.SetArgs(append([]string{}, args...)) // Given nil, cobra would read os.Args.
	root.SetOut(stdout)
	root.SetErr(stderr)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	return p.reportFailure(cmd, args, err)
}
