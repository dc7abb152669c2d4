package exec

import (
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// rowSet numbers rows of values as it first sees them. Rows of different origins are never the same.
type rowSet struct {
	table *value.Table
	// byOrigin is set if there are several origins. The table then has them in its last column.
	byOrigin bool
	// columns is reused from batch to batch.
	columns [][]value.Value
}

func (r *run) newRowSet(width int, start *batch) *rowSet {
	if start.rows > 1 {
		return &rowSet{table: value.NewTable(width+1, r.meter), byOrigin: true}
	}
	return &rowSet{table: value.NewTable(width, r.meter)}
}

// number returns the number of each row of some columns of a batch.
func (s *rowSet) number(in *batch, columns [][]value.Value) ([]int32, error) {
	if s.byOrigin {
		origins := in.newColumn()
		for row, origin := range in.origins() {
			origins[row] = value.Int(int64(origin))
		}
		columns = append(columns, origins)
	}
	numbers := in.newIndexes()
	return numbers, s.table.AddColumns(columns, numbers)
}

// row returns the origin and the values of the row with a number.
func (s *rowSet) row(number int) (origin int, values []value.Value) {
	values = s.table.Row(number)
	if !s.byOrigin {
		return 0, values
	}
	last := len(values) - 1
	return int(values[last].Int()), values[:last]
}

// keepNew returns the rows of a batch whose values for some variables have not been seen before.
func (s *rowSet) keepNew(in *batch, slots []syntax.Slot) (*batch, error) {
	next := s.table.Len()
	s.columns = in.appendColumns(s.columns[:0], slots)
	numbers, err := s.number(in, s.columns)
	if err != nil {
		return nil, err
	}
	rows := numbers[:0]
	for row, number := range numbers {
		if int(number) == next {
			rows = append(rows, int32(row))
			next++
		}
	}
	return in.subset(rows), nil
}

func (s *rowSet) release() { s.table.Release() }

type distinctStage struct {
	out   output
	slots []syntax.Slot
	seen  *rowSet
}

func (r *run) newDistinct(step *planner.Distinct, start *batch, out output) stage {
	return &distinctStage{out, syntax.SlotsOf(step.Items), r.newRowSet(len(step.Items), start)}
}

func (s *distinctStage) push(in *batch) error {
	fresh, err := s.seen.keepNew(in, s.slots)
	if err != nil {
		return err
	}
	defer fresh.release()
	return s.out.push(fresh)
}

func (s *distinctStage) finish() error {
	s.seen.release()
	return nil
}
