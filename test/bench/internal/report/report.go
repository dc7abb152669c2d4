// Package report prints the benchmark's findings as Markdown.
package report

import (
	"fmt"
	"strings"
	"time"
)

// Report is everything that a run found.
type Report struct {
	// Notes say what was run, and what else was seen.
	Notes   []string
	Rows    []Row
	Targets []Target
	// measures are the cells of figures that have no rate and no goal.
	measures [][]string
	// NoVerdicts leaves out the verdicts, for a run too small to earn them.
	NoVerdicts bool
}

// Row is one contender's figures for one work.
type Row struct {
	Work, Contender string
	Rate            float64 // Zero if the contender was not run.
	P50, P99        time.Duration
	Memory          int64
}

// Target is a figure, and the bound that it should keep.
type Target struct {
	Name  string
	Value float64
	Goal  Goal
}

// Goal is a bound on a figure.
type Goal struct {
	words string
	met   func(float64) bool
}

// AtLeast is met by the bound, or more.
func AtLeast(bound float64) Goal {
	return Goal{fmt.Sprint("≥ ", bound), func(value float64) bool { return value >= bound }}
}

// Above is met by more than the bound.
func Above(bound float64) Goal {
	return Goal{fmt.Sprint("> ", bound), func(value float64) bool { return value > bound }}
}

// AtMost is met by the bound, or less.
func AtMost(bound float64) Goal {
	return Goal{fmt.Sprint("≤ ", bound), func(value float64) bool { return value <= bound }}
}

// Notef adds a note.
func (r *Report) Notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// Measure adds a figure that stands alone.
func (r *Report) Measure(name string, value float64, unit string) {
	r.measures = append(r.measures, []string{name, figure(value), unit})
}

// Judge adds a target. A value that is no finite number, as a ratio to a missing figure is, counts as not run.
func (r *Report) Judge(name string, value float64, goal Goal) {
	r.Targets = append(r.Targets, Target{Name: name, Value: value, Goal: goal})
}

// String returns the notes and the tables.
func (r *Report) String() string {
	var text strings.Builder
	for _, note := range r.Notes {
		fmt.Fprintln(&text, "-", note)
	}
	var rows, targets [][]string
	for _, row := range r.Rows {
		rows = append(rows, row.cells())
	}
	for _, target := range r.Targets {
		targets = append(targets, target.cells(r.NoVerdicts))
	}
	writeTable(&text, []string{"Work", "Contender", "Rate, /s", "p50, ms", "p99, ms", "Memory, MiB"}, rows)
	writeTable(&text, []string{"Measure", "Value", "Unit"}, r.measures)
	writeTable(&text, []string{"Target", "Measured", "Goal", "Verdict"}, targets)
	return text.String()
}
