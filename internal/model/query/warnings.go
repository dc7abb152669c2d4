package query

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
)

// Warnings returns a line for each likely slip in the query, such as a label that the tenant neither declares nor uses. The meter may be nil.
func (q *Query) Warnings(ctx context.Context, reader model.Reader, meter *budget.Meter) ([]string, error) {
	return q.checklist.Check(ctx, reader, meter)
}
