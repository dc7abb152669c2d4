package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

const (
	maxProblems     = 100
	maxProblemBytes = 500
)

// Problems gathers what is wrong with a file's rows, so that one run shows them together. The zero value is ready.
type Problems struct {
	// Sheet is the one that all the lines are in, if the file is a workbook.
	Sheet string
	list  []problem
}

type problem struct {
	line int
	code relations.Code
	text string
}

// Add notes a problem, unless the list is full. Line 0 is the file as a whole.
func (p *Problems) Add(line int, code relations.Code, message string) {
	if line > 0 {
		message = fmt.Sprintf("line %d: %s", line, message)
	}
	p.AddPlaced(line, code, message)
}

// AddPlaced notes a problem whose text starts with its own place, which has the line.
func (p *Problems) AddPlaced(line int, code relations.Code, text string) {
	if !p.Full() {
		p.list = append(p.list, problem{line: line, code: code, text: OneLine(text, maxProblemBytes)})
	}
}

// Full reports whether there is no point in looking for more.
func (p *Problems) Full() bool { return len(p.list) >= maxProblems }

// Err returns nil, or one [relations.Error] that lists the problems by line and has the code of the first.
func (p *Problems) Err() error {
	if len(p.list) == 0 {
		return nil
	}
	slices.SortStableFunc(p.list, func(a, b problem) int { return cmp.Compare(a.line, b.line) })
	var message strings.Builder
	var where string
	if p.Sheet != "" {
		where = fmt.Sprintf(" in sheet %.40q", p.Sheet)
	}
	switch {
	case p.Full():
		fmt.Fprintf(&message, "the file has at least %d problems%s, and checking stopped there:", maxProblems, where)
	case len(p.list) == 1:
		fmt.Fprintf(&message, "the file has 1 problem%s:", where)
	default:
		fmt.Fprintf(&message, "the file has %d problems%s:", len(p.list), where)
	}
	for _, problem := range p.list {
		message.WriteString("\n" + problem.text)
	}
	return relations.Errorf(p.list[0].code, "%s", message.String())
}

// InSheet makes a refusal start with the name of its sheet, unless it already does. Any other error is returned unchanged.
func InSheet(sheet string, err error) error {
	prefix := fmt.Sprintf("sheet %.40q: ", sheet)
	refusal, ok := err.(*relations.Error) //nolint:errorlint // A wrapped one is the source's, or says more than a refusal.
	if !ok || sheet == "" || strings.HasPrefix(refusal.Message, prefix) {
		return err
	}
	named := *refusal
	named.Message = prefix + refusal.Message
	return &named
}
