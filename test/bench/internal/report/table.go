package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

const notRun = "not run"

func (r Row) cells() []string {
	if r.Rate == 0 {
		return []string{r.Work, r.Contender, notRun, "", "", ""}
	}
	memory := ""
	if r.Memory > 0 {
		memory = fmt.Sprint(r.Memory >> 20)
	}
	return []string{r.Work, r.Contender, figure(r.Rate), milliseconds(r.P50), milliseconds(r.P99), memory}
}

func (t Target) cells(noVerdicts bool) []string {
	if math.IsNaN(t.Value) || math.IsInf(t.Value, 0) {
		return []string{t.Name, "", t.Goal.words, notRun}
	}
	var verdict string
	switch {
	case noVerdicts:
	case t.Goal.met(t.Value):
		verdict = "met"
	default:
		verdict = "**missed**"
	}
	return []string{t.Name, figure(t.Value), t.Goal.words, verdict}
}

func milliseconds(d time.Duration) string { return figure(d.Seconds() * 1000) }

// figure keeps three significant digits, and every digit before the point.
func figure(value float64) string {
	if math.Abs(value) >= 100 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 3, 64)
}

// writeTable pads the columns, so that the Markdown reads well in a terminal too.
func writeTable(out io.Writer, heading []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	fmt.Fprintln(out)
	table := tabwriter.NewWriter(out, 0, 0, 1, ' ', 0)
	rule := slices.Repeat([]string{"---"}, len(heading))
	for _, cells := range slices.Concat([][]string{heading, rule}, rows) {
		fmt.Fprintf(table, "| %s\t|\n", strings.Join(cells, "\t| "))
	}
	_ = table.Flush() // It goes to memory.
}
