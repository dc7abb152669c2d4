package telemetry

import (
	"time"

	dto "github.com/prometheus/client_model/go"
)

// Totals is what one operation has done since the replica started.
type Totals struct {
	Requests, Refusals int
	Time               time.Duration
}

// Totals returns the sums for each operation that has had a request.
func (r *Requests) Totals() map[string]Totals {
	all := map[string]Totals{}
	for key, value := range r.series.Range {
		o := key.(outcome)
		var metric dto.Metric
		_ = value.(*series).duration.Write(&metric)                                    // A histogram's never fails.
		totals, count := all[o.operation], int(metric.GetHistogram().GetSampleCount()) //nolint:gosec // No count gets that far.
		totals.Requests += count
		totals.Time += time.Duration(metric.GetHistogram().GetSampleSum() * float64(time.Second))
		if o.status >= 400 {
			totals.Refusals += count
		}
		all[o.operation] = totals
	}
	return all
}
