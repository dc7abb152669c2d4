package cli

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// errFailed is the code of a failure that none of the service's codes describes.
const errFailed relations.Code = "failed"

// quietError is a failure that needs no message, or that the command has already explained.
type quietError struct{ error }

func (e quietError) Unwrap() error { return e.error }

// reportFailure explains err on standard error, and returns the exit status.
// With --json, the last line is the error in the form that the service gives one.
func (p *program) reportFailure(cmd *cobra.Command, args []string, err error) int {
	status, message := exitFailed, err.Error()
	if !errors.Is(err, relations.ErrInvalidQuery) { // Its backticks are the query's own.
		message = nameFlags(message)
	}
	switch {
	case errors.As(err, new(usageError)):
		status = exitUsage
		p.notef("%v\nUsage: %s\nRun '%s --help' for more.", message, cmd.UseLine(), cmd.CommandPath())
	case !errors.As(err, new(quietError)):
		p.notef("%s", message)
		p.suggestImport(cmd, err)
	}
	if p.json || asksForJSON(cmd, args) {
		line, _ := wire.Marshal(wire.ErrorOf(relations.Error{Code: codeOf(err), Message: message}, err)) // Strings cannot fail.
		fmt.Fprintf(p.stderr, "%s\n", line)
	}
	return status
}

// asksForJSON finds --json even after a bad flag, at which cobra stops parsing.
func asksForJSON(cmd *cobra.Command, args []string) (asks bool) {
	flags := pflag.NewFlagSet(cmd.Name(), pflag.ContinueOnError)
	flags.ParseErrorsAllowlist.UnknownFlags = true
	flags.AddFlagSet(cmd.Flags())
	_ = flags.ParseAll(args, func(flag *pflag.Flag, value string) error { // The line's own error has been reported.
		if flag.Name == "json" {
			asks, _ = strconv.ParseBool(value)
		}
		return nil
	})
	return asks
}

// codeOf returns the most exact code that an error has.
func codeOf(err error) relations.Code {
	// This comes first, since such an error also holds its cause, whose code may say that nothing was written.
	if errors.Is(err, relations.ErrOutcomeUnknown) {
		return relations.ErrOutcomeUnknown
	}
	if errors.As(err, new(usageError)) {
		return relations.ErrInvalid
	}
	if refusal, ok := errors.AsType[*relations.Error](err); ok && refusal.Code != "" {
		return refusal.Code
	}
	// The answer to one of Kaa's requests has only a status, and the client's own errors wrap a general code.
	for _, code := range []relations.Code{
		relations.ErrInvalid, relations.ErrNotFound, relations.ErrExpired, relations.ErrConflict, relations.ErrRevisionGone,
		relations.ErrRevisionMismatch, relations.ErrTooLarge, relations.ErrInternal, relations.ErrUnavailable,
	} {
		if errors.Is(err, code) {
			return code
		}
	}
	return errFailed
}
