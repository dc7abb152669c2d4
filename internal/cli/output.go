package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/internal/model/wire"
)

const (
	// clockLayout is the time on a line that is read as it appears.
	clockLayout = "15:04:05.000"
	// revisionTimeLayout is as exact as Postgres. A time that was cut short would, in --at, name the state before its write.
	revisionTimeLayout = "2006-01-02T15:04:05.000000Z07:00"
)

func timeCell(t time.Time) string {
	if t.IsZero() {
		return "-"
	}
	return t.Format(time.RFC3339)
}

// printf writes a result on standard output. The caller makes users' text safe, with package render.
func (p *program) printf(format string, args ...any) error {
	_, err := fmt.Fprintf(p.stdout, format, args...)
	return err
}

// printJSON writes a value as one line of standard output.
func (p *program) printJSON(value any) error {
	data, err := wire.Marshal(value)
	if err != nil {
		return err
	}
	return p.printf("%s\n", data)
}

// printList writes a table under a header whose columns are split by tabs, or with --json a line for each item.
func printList[T any](p *program, list []T, header string, cells func(T) []any) error {
	if p.json {
		for _, item := range list {
			if err := p.printJSON(item); err != nil {
				return err
			}
		}
		return nil
	}
	table := newTable(p.stdout)
	fmt.Fprintln(table, header)
	row := strings.Repeat("%v\t", strings.Count(header, "\t")) + "%v\n"
	for _, item := range list {
		fmt.Fprintf(table, row, cells(item)...)
	}
	return table.Flush()
}

func newTable(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

// notef writes a message on standard error. Errors repeat users' text, so all of it is made visible.
func (p *program) notef(format string, args ...any) {
	lines := strings.Split(fmt.Sprintf(format, args...), "\n")
	for i, line := range lines {
		lines[i] = render.Visible(line)
	}
	p.messages.Print(strings.Join(lines, "\n"))
}

// noteIfNone explains a list that is empty, which is no error, and reports whether it is.
func (p *program) noteIfNone(length int, explanation string) bool {
	if length == 0 {
		p.notef("%s", explanation)
	}
	return length == 0
}

// noteOutages returns an Interrupted for the client's options, which tells of each outage once, and of its end.
func (p *program) noteOutages(subject, recovery string) func(error) error {
	var interrupted bool
	return func(err error) error {
		switch {
		case err == nil:
			p.notef("%s %s", subject, recovery)
		case !interrupted:
			p.notef("%s is interrupted, and will resume by itself: %v", subject, err)
		}
		interrupted = err != nil
		return nil
	}
}

// count returns "1 relation" or "2 relations".
func count[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
