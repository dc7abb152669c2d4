package cli

import (
	"bytes"
	"cmp"
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) diffCommand() *cobra.Command {
	var period relations.Period
	var in *relations.Entity
	cmd := &cobra.Command{
		Use:        "diff --since WHEN",
		SuggestFor: []string{"changes", "compare"},
		Short:      "Show what has changed since some time, as a net difference",
		Long: `Compare the tenant as it was just before --since with what it is now, or was at --until.
What has changed and changed back is left out; 'armp history' lists every write.

  added, removed    an entity, with its container
  moved             an entity that has one container in place of another
  renamed           an entity with a new name; the relations that followed it are left out
  modified          the properties that differ, of an entity or a relation
  linked, unlinked  any other relation

--in keeps what is inside a place at either end of the period, and so shows what has moved
in or out. --json prints one difference a line.`,
		Example: `  armp diff --since 7d
  armp diff --since 2026-12-21 --in BUILDING/hq
  armp diff --since 42 --until 42 --json`,
		Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkPeriod(period); err != nil {
				return err
			}
			return p.withService(func(s service) error {
				out := newStream(&lineTrimmer{w: p.stdout})
				return cmp.Or(p.diff(cmd.Context(), s, period.Since, client.DiffOptions{Until: period.Until, In: in}, out), out.flush())
			})
		},
	}
	addPeriodFlags(cmd, &period)
	requireFlag(cmd, "since")
	addEntityFlag(cmd, "in", &in, "keep the differences of `ENTITY` and all that it contains")
	return cmd
}

func (p *program) diff(ctx context.Context, s service, since relations.At, options client.DiffOptions, out *stream) error {
	lines, found := newSortedLines(p, out, render.CompareLinks), false
	for d, err := range s.Diff(ctx, since, options) {
		switch {
		case err != nil:
		case p.json:
			err = out.printJSON(d)
		default:
			// An entity's own lines come before those of the relations that lead down from it.
			key := cmp.Or(d.Link(), relations.Link{Source: d.Entity})
			subject, detail := render.Difference(d.Difference)
			err = lines.add(key, render.Word(string(d.Change))+"\t"+subject+"\t"+detail)
		}
		if err != nil {
			return err
		}
		found = true
	}
	if !found && !p.noteAbsentStart(ctx, s, relations.Query{In: options.In}, options.Until) {
		p.notef("nothing differs in %s over that period", s.scope())
	}
	return lines.flush()
}

// lineTrimmer drops the spaces at the ends of lines, which a table leaves before an empty last cell.
type lineTrimmer struct {
	w io.Writer
	// spaces ended the last write, and wait to see what follows.
	spaces []byte
}

func (t *lineTrimmer) Write(text []byte) (int, error) {
	lines := bytes.Split(append(t.spaces, text...), []byte("\n"))
	for i, line := range lines {
		lines[i] = bytes.TrimRight(line, " ")
		t.spaces = line[len(lines[i]):]
	}
	if _, err := t.w.Write(bytes.Join(lines, []byte("\n"))); err != nil {
		return 0, err
	}
	return len(text), nil
}
