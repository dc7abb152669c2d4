package cli

import "slices"

// A list is sorted only if it is within both of these, since it must then be held in memory.
const (
	maxSortedLines = 100_000
	maxSortedBytes = 32 << 20
)

// sortText sorts a list that is to be printed as text. With --json it keeps the service's order.
func sortText[T any](p *program, list []T, compare func(a, b T) int) {
	if !p.json {
		slices.SortStableFunc(list, compare)
	}
}

// sortedLines holds a list's lines back, to print them in the order of their keys. A list that
// is too long for that is printed in the order in which it comes, with a note.
type sortedLines[Key any] struct {
	// header, if set, is printed before the first line.
	header string

	program *program
	out     *stream
	compare func(a, b Key) int

	held      []keyedLine[Key]
	bytes     int
	streaming bool
}

type keyedLine[Key any] struct {
	key  Key
	text string
}

// newSortedLines returns a list that the caller must flush at its end.
func newSortedLines[Key any](p *program, out *stream, compare func(a, b Key) int) *sortedLines[Key] {
	return &sortedLines[Key]{program: p, out: out, compare: compare}
}

// add takes the next line. The caller makes users' text safe, with package render.
func (s *sortedLines[Key]) add(key Key, text string) error {
	s.held = append(s.held, keyedLine[Key]{key, text})
	s.bytes += len(text)
	if !s.streaming {
		if len(s.held) <= maxSortedLines && s.bytes <= maxSortedBytes {
			return nil
		}
		s.streaming = true
		s.program.notef("the list has over %d lines or %d MiB, so it is in the order of --json, where A10 comes before A2", maxSortedLines, maxSortedBytes>>20)
	}
	return s.print(s.held)
}

// truncate drops the lines that are held, after the first n that came.
func (s *sortedLines[Key]) truncate(n int) { s.held = s.held[:min(n, len(s.held))] }

// flush ends the list. Another may follow.
func (s *sortedLines[Key]) flush() error { return s.flushFirst(len(s.held)) }

// flushFirst is flush, but drops all after the first n of the lines that are held.
func (s *sortedLines[Key]) flushFirst(n int) error {
	slices.SortStableFunc(s.held, func(a, b keyedLine[Key]) int { return s.compare(a.key, b.key) })
	s.streaming = false
	if err := s.print(s.held[:min(n, len(s.held))]); err != nil {
		return err
	}
	return s.out.flush()
}

func (s *sortedLines[Key]) print(lines []keyedLine[Key]) error {
	s.held, s.bytes = nil, 0
	for _, line := range lines {
		if s.header != "" {
			line.text, s.header = s.header+"\n"+line.text, ""
		}
		if err := s.out.println(line.text); err != nil {
			return err
		}
	}
	return nil
}
