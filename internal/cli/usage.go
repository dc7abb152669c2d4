package cli

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// usageError is a command line that is wrong whatever the service holds.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// takes accepts exactly the named arguments.
func takes(names ...string) cobra.PositionalArgs { return takesOptional(len(names), names...) }

// takesOptional accepts the named arguments, of which only the first few are required.
func takesOptional(required int, names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) < required:
			return usageErrorf("missing %s", strings.Join(names[len(args):required], " "))
		case len(args) > len(names):
			return usageErrorf("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}

// requireFlag marks a flag that cannot be left out. The compatibility test in test/promises reads the mark too.
func requireFlag(cmd *cobra.Command, name string) {
	_ = cmd.MarkFlagRequired(name) // It fails only for a flag that does not exist.
}

// refuseMissingFlags runs ahead of cobra's own check, whose error is no usageError and explains nothing.
func refuseMissingFlags(cmd *cobra.Command) (err error) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if _, required := flag.Annotations[cobra.BashCompOneRequiredFlag]; required && !flag.Changed && err == nil {
			value, meaning := pflag.UnquoteUsage(flag)
			err = usageErrorf("missing --%s %s: %s", flag.Name, value, meaning)
		}
	})
	return err
}

// checkChange finds the mistakes in a change that arguments and flags have made. It ignores
// the JSON, which may come from a file, and whose faults are refusals.
func checkChange(change relations.Change) error {
	for _, object := range []*json.RawMessage{&change.Properties, &change.Schema, &change.UISchema} {
		if *object != nil {
			*object = json.RawMessage("{}")
		}
	}
	if _, err := change.Normalize(); err != nil {
		return usageError{err}
	}
	return nil
}

// checkUTF8 refuses an argument or a flag that a request could not carry.
func checkUTF8(name, text string) error {
	if !utf8.ValidString(text) {
		return usageErrorf("%s is not valid UTF-8", name)
	}
	return nil
}

func checkPeriod(period relations.Period) error {
	if wire.CheckPeriod(period) != nil {
		return usageErrorf("--since is later than --until")
	}
	return nil
}

// parseEntity reads the argument of the given name.
func parseEntity(name, text string) (relations.Entity, error) {
	entity, err := relations.ParseEntity(text)
	if err != nil {
		return relations.Entity{}, usageErrorf("%s: %w", name, err)
	}
	return entity, nil
}
