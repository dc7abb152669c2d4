package exec

import (
	"cmp"
	"math"
	"slices"

	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/value"
)

const (
	// sortRowBytes is what a sort needs for a row besides its values: its place in the order, and room for the rows to grow in.
	sortRowBytes = 4 + value.Bytes
	// leastSurplus is the fewest rows that are worth a sort only to drop them.
	leastSurplus = 64
	// mostWaiting bounds the bytes of sorted rows that wait for those of later origins to fill a batch.
	mostWaiting = 256 << 10
)

// sortStage holds the rows of one origin, and sorts them when those of the next begin.
//
// Under a limit it sorts whenever it holds twice that many, and drops the worse half. The last row
// that it kept is then a bar that most later rows fail, at the cost of one comparison.
type sortStage struct {
	run    *run
	step   *planner.Sort
	sorted *builder
	// waiting is at least the bytes of the rows in sorted, which are no longer charged.
	waiting int
	limit   int

	origin int32
	// held has the rows one after another. Each is its keys, followed by the variables to keep.
	held         []value.Value
	width, bytes int
	// bar is the keys of a row that as many as the limit are at least as good as, or nil.
	bar []value.Value
	// err is why the budget has ended a sort, which the comparison cannot return.
	err error
}

func (r *run) newSort(step *planner.Sort, start *batch, out output) (stage, error) {
	s := &sortStage{run: r, step: step, sorted: start.extend(out.push, step.Keep...), limit: math.MaxInt, width: len(step.Keys) + len(step.Keep)}
	if step.Page == nil {
		return s, nil
	}
	_, end, err := r.pageBounds(step.Page)
	s.limit = int(min(max(end, 1), math.MaxInt))
	return s, err
}

func (s *sortStage) push(in *batch) error {
	columns := make([][]value.Value, 0, s.width)
	for _, key := range s.step.Keys {
		values, err := s.run.eval(key.Expr, in)
		if err != nil {
			return err
		}
		columns = append(columns, values)
	}
	columns = in.appendColumns(columns, s.step.Keep)
	for row, origin := range in.origins() {
		if origin != s.origin {
			if err := s.emit(); err != nil {
				return err
			}
			s.origin = origin
		}
		if s.bar != nil && !s.beatsBar(columns, row) {
			continue
		}
		if err := s.hold(columns, row); err != nil {
			return err
		}
	}
	return s.err
}

func (s *sortStage) beatsBar(columns [][]value.Value, row int) bool {
	for key, bar := range s.bar {
		if order := s.compare(key, columns[key][row], bar); order != 0 {
			return order < 0
		}
	}
	return false
}

func (s *sortStage) hold(columns [][]value.Value, row int) error {
	for _, values := range columns {
		s.held = append(s.held, values[row])
	}
	if err := s.chargeFrom(len(s.held) - s.width); err != nil {
		return err
	}
	if len(s.held)/s.width-s.limit >= max(s.limit, leastSurplus) {
		return s.dropSurplus()
	}
	return s.err
}

// chargeFrom charges for the rows that are held from some place on. A list that a row shares with the one before is counted once.
func (s *sortStage) chargeFrom(start int) error {
	bytes := (len(s.held) - start) / s.width * sortRowBytes
	for i := start; i < len(s.held); i++ {
		if i >= s.width && sameList(s.held[i], s.held[i-s.width]) {
			bytes += value.Bytes
		} else {
			bytes += value.Size(s.held[i])
		}
	}
	if err := s.run.meter.Spend(bytes); err != nil {
		return err
	}
	s.bytes += bytes
	return nil
}

func (s *sortStage) dropSurplus() error {
	kept := make([]value.Value, 0, len(s.held))
	for _, index := range s.order() {
		kept = append(kept, s.row(index)...)
	}
	s.run.meter.Release(s.bytes)
	s.held, s.bytes = kept, 0
	s.bar = s.row(int32(s.limit - 1))[:len(s.step.Keys)]
	return cmp.Or(s.err, s.chargeFrom(0))
}

func (s *sortStage) row(index int32) []value.Value { return s.held[int(index)*s.width:][:s.width] }

// order returns the indexes of the rows that are held, sorted and cut at the limit.
func (s *sortStage) order() []int32 {
	indexes := make([]int32, len(s.held)/s.width)
	for i := range indexes {
		indexes[i] = int32(i)
	}
	slices.SortFunc(indexes, func(a, b int32) int {
		// Once all rows tie, what is left of the sort takes no time.
		if s.err != nil {
			return 0
		}
		left, right := s.row(a), s.row(b)
		for key := range s.step.Keys {
			if order := s.compare(key, left[key], right[key]); order != 0 {
				return order
			}
		}
		return cmp.Compare(a, b)
	})
	return indexes[:min(len(indexes), s.limit)]
}

func (s *sortStage) compare(key int, a, b value.Value) int {
	if err := s.run.meter.TickBytes(min(value.Size(a), value.Size(b))); err != nil && s.err == nil {
		s.err = err
	}
	if s.step.Keys[key].Descending {
		a, b = b, a
	}
	return value.Order(a, b, s.run.graph)
}

// emit passes on the rows that are held, and forgets them.
func (s *sortStage) emit() error {
	defer func() {
		s.run.meter.Release(s.bytes)
		clear(s.held)
		s.held, s.bytes, s.bar = s.held[:0], 0, nil
	}()
	order := s.order()
	if s.err != nil {
		return s.err
	}
	for _, index := range order {
		if err := s.sorted.add(int(s.origin), s.row(index)[len(s.step.Keys):]...); err != nil {
			return err
		}
	}
	if s.waiting += s.bytes; s.waiting < mostWaiting {
		return nil
	}
	s.waiting = 0
	return s.sorted.flush()
}

func (s *sortStage) finish() error {
	if err := s.emit(); err != nil {
		return err
	}
	return s.sorted.flush()
}
