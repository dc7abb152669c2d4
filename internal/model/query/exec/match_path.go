package exec

import (
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// longRowsBytes is the size at which rows are passed on though they are fewer than a batch. A thousand paths of depth 10,000 would take 500 MB.
const longRowsBytes = 2 << 20

// longRows is a builder of rows that hold lists or paths.
type longRows struct {
	*builder
	meter *budget.Meter
	// bytes is the size of what the rows since the last flush hold, and charged the part of it that this builder made.
	bytes, charged int
}

func (r *run) newLongRows(in *batch, emit func(*batch) error, slots ...syntax.Slot) *longRows {
	return &longRows{builder: in.extend(emit, slots...), meter: r.meter}
}

// newItems returns an empty slice for a list or a path of the next row.
func (w *longRows) newItems(room int) ([]value.Value, error) {
	bytes := room * value.Bytes
	if err := w.meter.Spend(bytes); err != nil {
		return nil, err
	}
	w.bytes += bytes
	w.charged += bytes
	return make([]value.Value, 0, room), w.meter.Tick(room)
}

func (w *longRows) add(row int, values ...value.Value) error {
	if err := w.builder.add(row, values...); err != nil || w.bytes < longRowsBytes {
		return err
	}
	return w.flush()
}

func (w *longRows) flush() error {
	defer w.release()
	return w.builder.flush()
}

// release gives back what the builder has charged.
func (w *longRows) release() {
	w.meter.Release(w.charged)
	w.bytes, w.charged = 0, 0
}

func (r *run) buildPaths(step *planner.BuildPath, in *batch, out output) error {
	made := r.newLongRows(in, out.push, step.Path.Slot)
	defer made.release()
	for row, start := range in.column(step.Start) {
		length := 0
		for _, slot := range step.Relationships {
			length += len(relationshipsAt(in.column(slot), row))
		}
		path, err := made.newItems(2*length + 1)
		if err != nil {
			return err
		}
		path = append(path, start)
		for _, slot := range step.Relationships {
			path = extendPath(path, relationshipsAt(in.column(slot), row))
		}
		if err := made.add(row, value.Path(path)); err != nil {
			return err
		}
	}
	return made.flush()
}

// extendPath appends some relationships that lead on from a path's last node, each with the node that it leads to.
func extendPath(path, relationships []value.Value) []value.Value {
	at := path[len(path)-1].Node()
	for _, v := range relationships {
		if r := v.Relationship(); r.Source == at {
			at = r.Target
		} else {
			at = r.Source
		}
		path = append(path, v, value.OfNode(at))
	}
	return path
}
