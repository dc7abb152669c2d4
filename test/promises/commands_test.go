package promises

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/cli"
	"github.com/armp/armp/internal/devstack"
)

func commandList(t *testing.T) list {
	dataDir, err := devstack.DefaultDataDir()
	require.NoError(t, err)
	return parseList(strings.ReplaceAll(describeCommands(cli.Commands).String(), filepath.Dir(dataDir), "$DATA_HOME"))
}

const maxArguments = 4

// samples stand for the kinds of value. Most flags parse their own, so only trying them shows a flag's type.
var samples = []string{"0", "7", "5s", "2030-01-02T03:04:05Z", "ROOM/101", "word", "two words!"}

var statedDefault = regexp.MustCompile(`\(default (.*)\)`)

func describeCommands(newTree func() *cobra.Command) list {
	l := list{}
	var visit func(*cobra.Command)
	visit = func(command *cobra.Command) {
		subject := command.CommandPath()
		for _, alias := range command.Aliases {
			l.add(subject, "has alias %s", alias)
		}
		for count := range maxArguments + 1 {
			if command.ValidateArgs(slices.Repeat([]string{"word"}, count)) == nil {
				l.add(subject, "takes arguments = %d", count)
			}
		}
		for _, word := range command.ValidArgs {
			l.add(subject, "accepts %s", word)
		}
		command.LocalFlags().VisitAll(func(flag *pflag.Flag) { addFlag(l, newTree, command, flag) })
		for _, below := range command.Commands() {
			visit(below)
		}
	}
	visit(newTree())
	return l
}

func addFlag(l list, newTree func() *cobra.Command, command *cobra.Command, flag *pflag.Flag) {
	subject := command.CommandPath() + " --" + flag.Name
	if command.PersistentFlags().Lookup(flag.Name) != nil {
		l.add(subject, "holds for the commands below")
	}
	if flag.Shorthand != "" {
		l.add(subject, "is also -%s", flag.Shorthand)
	}
	if _, required := flag.Annotations[cobra.BashCompOneRequiredFlag]; required {
		l.add(command.CommandPath(), "requires --%s", flag.Name)
	}
	if stated := statedDefault.FindStringSubmatch(flag.Usage); stated != nil {
		l.add(subject, "default %s", stated[1])
	} else if flag.DefValue != "" {
		l.add(subject, "default %s", flag.DefValue)
	}
	if flag.NoOptDefVal != "" {
		l.add(subject, "takes no value")
		return
	}

	l.add(subject, "takes a value")
	values := samples
	if complete, ok := command.GetFlagCompletionFunc(flag.Name); ok {
		choices, _ := complete(command, nil, "")
		values = slices.Concat(samples, choices)
	}
	for _, value := range values {
		// Some flags refuse to be set twice.
		fresh, _, err := newTree().Find(strings.Fields(command.CommandPath())[1:])
		if err == nil && fresh.Flag(flag.Name).Value.Set(value) == nil {
			l.add(subject, "accepts %s", value)
		}
	}
}

func TestWhatBreaksACommand(t *testing.T) {
	// The source is a command's name and its most arguments, and then each flag's name, shorthand, type and default.
	const source = "tree 1, depth d int 3"
	tryEdits(t, source, func(_ *testing.T, source string) list {
		return describeCommands(func() *cobra.Command {
			parts := strings.Split(source, ",")
			words := strings.Fields(parts[0])
			command := &cobra.Command{Use: words[0], Args: cobra.MaximumNArgs(int(words[1][0] - '0'))}
			for _, part := range parts[1:] {
				words := strings.Fields(part)
				switch name, short := words[0], words[1]; words[2] {
				case "int":
					command.Flags().IntP(name, short, 0, "")
				case "duration":
					command.Flags().DurationP(name, short, 0, "")
				default:
					command.Flags().StringP(name, short, "", "")
				}
				command.Flag(words[0]).DefValue = words[3]
			}
			armp := &cobra.Command{Use: "armp"}
			armp.AddCommand(command)
			return armp
		})
	}, []edit{
		{"tree 1", "tree 2", ""},
		{"int 3", "int 3, added a int 0", ""},
		{"int", "string", ""},
		{"tree", "forest", "- armp tree: takes arguments = 0"},
		{"tree 1", "tree 0", "- armp tree: takes arguments = 1"},
		{"depth", "levels", "- armp tree --depth: takes a value"},
		{" d ", " l ", "- armp tree --depth: is also -d"},
		{"int", "duration", "- armp tree --depth: accepts 7"},
		{"int 3", "int 4", "- armp tree --depth: default 3"},
	})
}

func TestANewlyRequiredFlagIsABreak(t *testing.T) {
	released := describeCommands(cli.Commands)
	assert.Contains(t, released, "armp move: requires --to")
	stricter := describeCommands(func() *cobra.Command {
		armp := cli.Commands()
		move, _, err := armp.Find([]string{"move"})
		require.NoError(t, err)
		require.NoError(t, move.MarkFlagRequired("from"))
		return armp
	})
	assert.Equal(t, []string{"+ armp move: requires --from"}, stricter.breaks(released))
}
