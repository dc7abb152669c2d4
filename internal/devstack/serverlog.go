package devstack

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// openLog returns the server's log, ready to append to, and its length. A pipe
// would not do, as the server has to be able to write after armp is killed.
func (f *folder) openLog() (*os.File, int64, error) {
	log, err := f.OpenFile(logName, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, 0, err
	}
	length, err := log.Seek(0, io.SeekEnd)
	if err = errors.Join(err, f.account.give(f.Root, logName)); err != nil {
		return nil, 0, errors.Join(err, log.Close())
	}
	return log, length, nil
}

// exitError is the end of a server that was not told to stop.
type exitError struct {
	state   *os.ProcessState
	logPath string
	logged  string // Since this server started.
}

func (e *exitError) Error() string {
	return fmt.Sprintf("%s; %s ends: %s", e.state, e.logPath, outputTail(e.logged))
}

// explainExit gathers what is known of a server that has exited.
func (f *folder) explainExit(server *postmaster) error {
	exit := &exitError{state: server.cmd.ProcessState, logPath: f.path(logName)}
	// The exit status is worth giving even if the log cannot be read.
	if log, err := f.ReadFile(logName); err == nil && int64(len(log)) >= server.logOffset {
		exit.logged = string(log[server.logOffset:])
	}
	return exit
}

// exitedSaying tells one failed start from another, which all have the same exit status.
func exitedSaying(err error, phrase string) bool {
	exit, ok := errors.AsType[*exitError](err)
	return ok && strings.Contains(exit.logged, phrase)
}
