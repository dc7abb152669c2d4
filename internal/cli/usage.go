package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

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

// parseEntity reads the argument of the given name.
func parseEntity(name, text string) (relations.Entity, error) {
	entity, err := relations.ParseEntity(text)
	if err != nil {
		return relations.Entity{}, usageErrorf("%s: %w", name, err)
	}
	return entity, nil
}
