package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/internal/formats/answer"
	"github.com/armp/armp/internal/model/strictjson"
)

const (
	formatTable = "table"
	formatCSV   = "csv"
)

// queryFlags is what the command line says beside a query's text.
type queryFlags struct {
	client.QueryOptions
	format       string
	bom, explain bool
}

func (p *program) queryCommand() *cobra.Command {
	var flags queryFlags
	cmd := &cobra.Command{
		Use:        "query TEXT",
		SuggestFor: []string{"match", "select", "sql"},
		Short:      "Answer a question in armp's query language",
		Long: `Run a query, and print all of its rows, which show one revision. A TEXT of - is read
from standard input. --json prints an object for each row.

A node is an entity, with its entity type and its asset type as labels, and its record's
properties. A query only reads:

  MATCH (f:FLOOR)-[:CONTAINS*]->(e:ENDPOINT)    the pattern to look for
  WHERE e.battery < $low                        what to keep
  RETURN f.name AS floor, count(e) AS n         the columns; an aggregate groups by the others
  ORDER BY n DESC LIMIT 10

Put TEXT in single quotes, or the shell will expand its $, and write its strings in double
quotes. A label, relation type or property that the tenant lacks is a warning on standard error.`,
		Example: `  armp query 'MATCH (e:ENDPOINT) WHERE e.battery < $low RETURN e.entityId, e.battery' --param low=20
  armp query 'MATCH (r:ROOM) WHERE NOT (r)-[:CONTAINS]->() RETURN r.name' --at 7d --format csv
  armp query - --explain < question.txt`,
		Args: takes("TEXT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := p.checkQueryFlags(flags); err != nil {
				return err
			}
			text, err := p.queryArgument(args[0])
			if err != nil {
				return err
			}
			return p.withService(func(s service) error {
				if flags.explain {
					return p.explainQuery(cmd.Context(), s, text, flags.QueryOptions)
				}
				return p.query(cmd.Context(), s, text, flags)
			})
		},
	}
	addParameterFlag(cmd, &flags.Parameters)
	addAtFlag(cmd, &flags.At)
	addFormatFlag(cmd, &flags.format, []string{formatTable, formatCSV}, formatTable)
	cmd.Flags().BoolVar(&flags.bom, "bom", false, "start CSV with a byte-order mark, which Excel needs for text that is not ASCII")
	cmd.Flags().BoolVar(&flags.explain, "explain", false, "print how the query would be run, and do not run it")
	return cmd
}

func (p *program) checkQueryFlags(flags queryFlags) error {
	switch {
	case flags.format != "" && p.json:
		return usageErrorf("--json and --format %s cannot go together", flags.format)
	case flags.format != "" && flags.explain:
		return usageErrorf("--explain and --format %s cannot go together", flags.format)
	case flags.bom && flags.format != formatCSV:
		return usageErrorf("--bom goes with --format csv")
	}
	return nil
}

// addParameterFlag takes only JSON, so that the ID 101 is never a number in one run and text in another.
func addParameterFlag(cmd *cobra.Command, target *map[string]any) {
	parameters := map[string]any{}
	*target = parameters
	cmd.Flags().Func("param", "give $NAME a value, as `NAME=JSON`; repeat it for each", func(text string) error {
		name, value, found := strings.Cut(text, "=")
		name = strings.TrimPrefix(name, "$")
		if !found || name == "" {
			return errors.New(`expected NAME=JSON, as in low=20 or 'room="101"'`)
		}
		if !json.Valid([]byte(value)) {
			return fmt.Errorf(`its value is not JSON; text needs double quotes, as in '%.80s="..."'`, name)
		}
		if err := strictjson.Unmarshal([]byte(value), new(json.RawMessage)); err != nil {
			return err
		}
		if earlier, repeated := parameters[name].(json.RawMessage); repeated && string(earlier) != value {
			return fmt.Errorf("%.80s has another value already", name)
		}
		parameters[name] = json.RawMessage(value)
		return nil
	})
	allowRepeats(cmd, "param")
}

// queryArgument returns a query from the command line, or from standard input if it is -.
func (p *program) queryArgument(text string) (string, error) {
	if text != "-" {
		return text, checkUTF8("TEXT", text)
	}
	input, err := readFile(p, text, func(r io.Reader) ([]byte, error) { return readText(r, "a query") })
	return string(input), err
}

func (p *program) query(ctx context.Context, s service, text string, flags queryFlags) error {
	found, err := s.Query(ctx, text, flags.QueryOptions)
	if err != nil {
		return err
	}
	// They come last, where a long answer cannot scroll them away.
	defer p.noteQueryWarnings(found.Warnings)

	out, empty := p.rowWriter(found.Columns, flags), true
	for row, err := range found.Rows(ctx) {
		if err == nil {
			err = out.Write(row.Values)
		}
		if err != nil {
			return cmp.Or(err, out.Flush())
		}
		empty = false
	}
	if empty {
		p.notef("the query has no rows in %s", s.scopeAt(flags.At))
		if flags.format != formatCSV { // A program that reads CSV still needs the header.
			return nil
		}
	}
	return out.Flush()
}

func (p *program) explainQuery(ctx context.Context, s service, text string, options client.QueryOptions) error {
	plan, err := s.Explain(ctx, text, options)
	if err != nil {
		return err
	}
	defer p.noteQueryWarnings(plan.Warnings)
	if p.json {
		return p.printJSON(plan)
	}
	for _, step := range plan.Steps {
		if err := p.printf("%s\n", render.Visible(step)); err != nil {
			return err
		}
	}
	return nil
}

// noteQueryWarnings leaves backticks alone, since a query quotes its names with them.
func (p *program) noteQueryWarnings(warnings []string) {
	for _, warning := range warnings {
		p.notef("warning: %s", warning)
	}
}

// rowWriter prints the rows of a query in some format.
type rowWriter interface {
	Write(row []json.RawMessage) error
	Flush() error
}

func (p *program) rowWriter(columns []string, flags queryFlags) rowWriter {
	switch {
	case p.json:
		return jsonRows{newStream(p.stdout), columns}
	case flags.format == formatCSV && isTerminal(p.stdout):
		return answer.NewCSV(render.Lines(p.stdout), columns, flags.bom)
	case flags.format == formatCSV:
		return answer.NewCSV(p.stdout, columns, flags.bom)
	}
	return render.NewTable(p.stdout, columns)
}

// jsonRows prints an object for each row.
type jsonRows struct {
	out     *stream
	columns []string
}

func (j jsonRows) Write(row []json.RawMessage) error {
	line, err := client.Row{Columns: j.columns, Values: row}.MarshalJSON()
	if err != nil {
		return err
	}
	return j.out.printEncoded(line)
}

func (j jsonRows) Flush() error { return j.out.flush() }
