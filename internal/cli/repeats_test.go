package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNoFlagDropsAValue(t *testing.T) {
	lists := []string{
		"armp find --via", "armp watch --via", "armp export --via", "armp announce --under", "armp import --link", "armp import --column",
		"armp find --is", "armp watch --is", "armp types asset --extends", "armp types relation --between", "armp query --param",
	}
	pairs := [][2]string{{"true", "false"}, {"1", "2"}, {"1s", "2s"}, {"A/a", "B/b"}, {"table", "csv"}, {"csv", "jsonl"}, {"text", "dot"}, {"A:B", "B:C"}, {"a=1", "b=2"}}
	for commands := []*cobra.Command{Commands()}; len(commands) > 0; commands = commands[1:] {
		cmd := commands[0]
		commands = append(commands, cmd.Commands()...)
		args := []string{}
		for cmd.ValidateArgs(args) != nil {
			args = append(args, "A/a")
		}
		check := func(flag *pflag.Flag) {
			name := "--" + flag.Name
			at := slices.IndexFunc(pairs, func(pair [2]string) bool { return flag.Value.Set(pair[0]) == nil })
			require.GreaterOrEqual(t, at, 0, "no sample suits %s %s", cmd.CommandPath(), name)

			// The command's own work is left out, since some would start servers.
			root := Commands()
			fresh, _, err := root.Find(strings.Fields(cmd.CommandPath())[1:])
			require.NoError(t, err)
			fresh.RunE = func(*cobra.Command, []string) error { return nil }
			root.SetArgs(slices.Concat(strings.Fields(cmd.CommandPath())[1:], args, []string{name + "=" + pairs[at][0], name + "=" + pairs[at][1]}))
			err = root.Execute()

			if slices.Contains(lists, cmd.CommandPath()+" "+name) {
				assert.NoError(t, err)
			} else if assert.ErrorAs(t, err, new(usageError), "%s %s", cmd.CommandPath(), name) {
				assert.ErrorContains(t, err, name+" takes one value")
			}
		}
		cmd.LocalFlags().VisitAll(check)
		cmd.InheritedFlags().VisitAll(check)
	}
}

func TestARepeatIsFoundHoweverItIsWritten(t *testing.T) {
	for _, line := range []string{"export -o a --output b", "--tenant a get A/a --tenant=b", "delete A/a --dry-run --dry-run=false"} {
		status, _, stderr := run(t, strings.Fields(line)...)
		assert.Equal(t, exitUsage, status, line)
		assert.Contains(t, stderr, "takes one value", line)
	}
}

func TestAFlagMayRepeatItsValue(t *testing.T) {
	status, _, stderr := run(t, "version", "--json", "--json", "--tenant", "a", "--tenant", "a")
	assert.Equal(t, exitOK, status, stderr)
}

// Cobra parses a line twice to complete it.
func TestCompletionWorksAfterAFlag(t *testing.T) {
	_, stdout, _ := run(t, cobra.ShellCompRequestCmd, "find", "--filter", "(a=1)", "--und")
	assert.Contains(t, stdout, "--under")
}
