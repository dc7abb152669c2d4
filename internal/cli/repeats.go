package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// The flag parser lets a later value replace an earlier one in silence. So every flag records the values that
// it is given, and a command refuses to run if one has several, unless that flag is marked as a list.

const (
	annotationList   = "armp-list"
	annotationAdvice = "armp-repeat-advice"
)

// allowRepeats marks a flag that keeps every value that it is given.
func allowRepeats(cmd *cobra.Command, name string) {
	_ = cmd.Flags().SetAnnotation(name, annotationList, nil) // It fails only for a flag that does not exist.
}

// adviseOnRepeat adds a line to the refusal of a repeated flag.
func adviseOnRepeat(cmd *cobra.Command, name, advice string) {
	_ = cmd.Flags().SetAnnotation(name, annotationAdvice, []string{advice}) // As above.
}

// recordedValue remembers the first two different values of its flag. It does not refuse the second itself,
// because cobra parses a line twice to complete it.
type recordedValue struct {
	pflag.Value
	given []string
}

func (v *recordedValue) Set(text string) error {
	if len(v.given) < 2 && !slices.Contains(v.given, text) {
		v.given = append(v.given, text)
	}
	return v.Value.Set(text)
}

// recordFlagValues prepares the flags of a command, and of all below it, for [refuseRepeatedFlags].
func recordFlagValues(cmd *cobra.Command) {
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if _, isList := flag.Annotations[annotationList]; !isList {
			flag.Value = &recordedValue{Value: flag.Value}
		}
	})
	for _, child := range cmd.Commands() {
		recordFlagValues(child)
	}
}

func refuseRepeatedFlags(cmd *cobra.Command) (err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if value, ok := flag.Value.(*recordedValue); ok && len(value.given) > 1 && err == nil {
			advice := strings.Join(append([]string{""}, flag.Annotations[annotationAdvice]...), "\n")
			err = usageErrorf("--%s takes one value, but was given %.80q and %.80q%s", flag.Name, value.given[0], value.given[1], advice)
		}
	})
	return err
}
