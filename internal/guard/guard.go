// Package guard keeps one piece of work from taking the process, its log or everyone's turn.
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
