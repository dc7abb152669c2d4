package cli

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/armp/armp/relations"
)

// errEmptyFlag keeps an unset shell variable from passing for a flag that was left out.
var errEmptyFlag = errors.New("it is empty")

func addTextFlag(cmd *cobra.Command, name string, target *string, usage string) {
	cmd.Flags().Func(name, usage, func(text string) error {
		if *target = text; text == "" {
			return errEmptyFlag
		}
		return nil
	})
}

// addCounterFlag adds a flag for a revision or a generation, where 0 differs from none.
func addCounterFlag(cmd *cobra.Command, name string, target **int64, usage string) {
	cmd.Flags().Func(name, usage, func(text string) error {
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil || n < 0 {
			return errors.New("expected a whole number, 0 or more")
		}
		*target = &n
		return nil
	})
}

func addDepthFlag(cmd *cobra.Command, target *int, usage string) {
	cmd.Flags().Func("depth", usage, func(text string) (err error) {
		if *target, err = strconv.Atoi(text); err != nil || *target < 1 {
			return errors.New("expected a whole number, 1 or more")
		}
		return nil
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
