// Package guard has the ways in which armp waits: for a turn, a wake-up, a shared statement or another try.
// It also keeps one piece of work from taking the process or its log.
package guard

import (
	"fmt"
	"runtime/debug"
)

// Recover turns a panic into an error that holds the stack. It must be deferred.
func Recover(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
	}
}
