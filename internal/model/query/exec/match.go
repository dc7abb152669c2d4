package exec

import (
	"fmt"

	"github.com/armp/armp/internal/model/query/planner"
)

// newMatchStage sets one of the steps of a MATCH to work.
func (r *run) newMatchStage(step planner.Step, _ output) (stage, error) {
	return nil, fmt.Errorf("no stage runs a %T", step)
}
