package cli

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/relations"
)

// errEmptyFlag keeps an unset shell variable from passing for a flag that was left out.
var errEmptyFlag = errors.New("it is empty")

func addTextFlag(cmd *cobra.Command, name string, target *string, usage string) {
	cmd.Flags().Func(name, usage, setText(target))
}

func setText(target *string) func(string) error {
	return func(text string) error {
		*target = text
		if text == "" {
			return errEmptyFlag
		}
		return nil
	}
}

// addListFlag adds a flag that may be repeated, and whose values may be joined by commas.
func addListFlag[T any](cmd *cobra.Command, name string, target *[]T, parse func(string) (T, error), usage string) {
	cmd.Flags().Func(name, usage+"; repeat it, or use commas", func(text string) error {
		for part := range strings.SplitSeq(text, ",") {
			item, err := parse(part)
			if err != nil {
				return err
			}
			*target = append(*target, item)
		}
		return nil
	})
	allowRepeats(cmd, name)
}

func addDatasetFlag(cmd *cobra.Command, target *string, usage string) {
	cmd.Flags().Func("dataset", usage, func(name string) error {
		return cmp.Or(setText(target)(name), relations.CheckDataset(name))
	})
}

func addFormatFlag(cmd *cobra.Command, target *string, formats []string, fallback string) {
	choices := strings.Join(formats, ", ")
	cmd.Flags().Func("format", "print as `FORMAT`: "+choices+" (default "+fallback+")", func(text string) error {
		*target = strings.ToLower(text)
		if !slices.Contains(formats, *target) {
			return errors.New("expected one of " + choices)
		}
		return nil
	})
	// It fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
}

// addCounterFlag adds a flag for a revision or a generation, where 0 differs from none.
func addCounterFlag(cmd *cobra.Command, name string, target **int64, usage string) {
	cmd.Flags().Func(name, usage, func(text string) error {
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil || n < 0 || n > relations.MaxGeneration {
			return errors.New("expected a whole number, 0 or more and below 2^53")
		}
		*target = &n
		return nil
	})
}

func addIfRecordRevisionFlag(cmd *cobra.Command, target **int64) {
	addCounterFlag(cmd, "if-record-revision", target, "refuse unless the entity's record last changed at revision `N`; 0 is no record")
}

func addRegexFlag(cmd *cobra.Command, name string, target *string, usage string) {
	cmd.Flags().Func(name, usage, func(text string) error {
		_, err := regexp.Compile(text)
		return cmp.Or(setText(target)(text), err)
	})
}

func addCountFlag(cmd *cobra.Command, name string, target *int, usage string) {
	cmd.Flags().Func(name, usage, func(text string) (err error) {
		*target, err = strconv.Atoi(text)
		if err != nil || *target < 1 {
			return errors.New("expected a whole number, 1 or more")
		}
		return nil
	})
}

func addClientIDFlag(cmd *cobra.Command, target *string, usage string) {
	cmd.Flags().Func("client-id", usage, func(id string) error {
		return cmp.Or(setText(target)(id), relations.CheckClientID(id))
	})
}

func addEntityFlag(cmd *cobra.Command, name string, target **relations.Entity, usage string) {
	cmd.Flags().Func(name, usage, func(text string) error {
		entity, err := relations.ParseEntity(text)
		*target = &entity
		return err
	})
}

// addTypeFlag adds --type, which leaves a relation type's canonical name in target.
func addTypeFlag(cmd *cobra.Command, target *string, usage string) {
	cmd.Flags().Func("type", usage, func(name string) error {
		form, err := relations.ParseForm(name)
		*target = form.String()
		return err
	})
}
