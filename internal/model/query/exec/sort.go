package exec

import (
	"cmp"
	"math"
	"slices"

	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/value"
)

const (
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
	run   *run
	step  *planner.Sort
	limit int

	origin int32
	// A row that is held is its keys, followed by the variables to keep. The two change places whenever rows are dropped.
	held, spare heldRows
	// bar is the keys of the last row that would be kept if no more came, or nil.
	bar   []value.Value
	order []int32
	// err is why the budget has ended a sort, which a comparison cannot return.
	err error

	sorted *builder
	// waiting is at least the bytes of the rows in sorted, which are no longer charged.
	waiting int
}

func (r *run) newSort(step *planner.Sort, start *batch, out output) (stage, error) {
	rows := heldRows{width: len(step.Keys) + len(step.Keep), meter: r.meter}
	s := &sortStage{run: r, step: step, limit: math.MaxInt, held: rows, spare: rows, sorted: start.extend(out.push, step.Keep...)}
	if step.Page == nil {
		return s, nil
	}
	_, end, err := r.pageBounds(step.Page)
	s.limit = int(min(max(end, 1), math.MaxInt))
	return s, err
}

func (s *sortStage) push(in *batch) error {
	columns := make([][]value.Value, 0, s.held.width)
	for _, key := range s.step.Keys {
		values, err := s.run.eval(key.Expr, in)
		if err != nil {
			return err
		}
		columns = append(columns, values)
	}
	columns = in.appendColumns(columns, s.step.Keep)
	values := make([]value.Value, len(columns))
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
		for i, column := range columns {
			values[i] = column[row]
		}
		if err := s.hold(values); err != nil {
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

func (s *sortStage) hold(row []value.Value) error {
	if err := s.held.add(row); err != nil || s.held.count-s.limit < max(s.limit, leastSurplus) {
		return err
	}
	if err := s.sort(); err != nil {
		return err
	}
	for _, index := range s.order {
		if err := s.spare.add(s.held.row(int(index))); err != nil {
			return err
		}
	}
	s.held.release()
	s.held, s.spare = s.spare, s.held
	s.bar = s.held.row(s.limit - 1)[:len(s.step.Keys)]
	return nil
}

// sort works out the order of the rows that are held, as far as the limit.
func (s *sortStage) sort() error {
	s.order = slices.Grow(s.order[:0], s.held.count)[:s.held.count]
	for i := range s.order {
		s.order[i] = int32(i)
	}
	slices.SortFunc(s.order, func(a, b int32) int {
		if s.err == nil {
			s.err = s.run.meter.Tick(1)
		}
		// Once all rows tie, what is left of the sort takes no time.
		if s.err != nil {
			return 0
		}
		left, right := s.held.row(int(a)), s.held.row(int(b))
		for key := range s.step.Keys {
			if order := s.compare(key, left[key], right[key]); order != 0 {
				return order
			}
		}
		return cmp.Compare(a, b)
	})
	s.order = s.order[:min(len(s.order), s.limit)]
	return s.err
}

func (s *sortStage) compare(key int, a, b value.Value) int {
	if s.step.Keys[key].Descending {
		a, b = b, a
	}
	if a.Kind() == value.KindInt && b.Kind() == value.KindInt {
		return cmp.Compare(a.Int(), b.Int())
	}
	if s.err == nil {
		s.err = s.run.meter.TickBytes(min(value.Size(a), value.Size(b)))
	}
	if s.err != nil {
		return 0
	}
	return value.Order(a, b, s.run.graph)
}

// emit passes on the rows that are held, and forgets them.
func (s *sortStage) emit() error {
	defer s.held.release()
	s.bar = nil
	if err := s.sort(); err != nil {
		return err
	}
	for _, index := range s.order {
		if err := s.sorted.add(int(s.origin), s.held.row(int(index))[len(s.step.Keys):]...); err != nil {
			return err
		}
	}
	if s.waiting += s.held.bytes; s.waiting < mostWaiting {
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
