package schema

import "errors"

const (
	// A step is about the work of applying one small subschema to one small value.
	maxSteps = 1_000_000
	// maxNesting bounds the stack: it is the number of subschemas in progress at once.
	maxNesting = 1000
)

var errTooMuchWork = errors.New("the schema takes too much work to check against these properties; simplify it")

// budget is what one check has used.
type budget struct {
	steps   int
	nesting int
}

// exhausted is the panic that ends a check. An error would not: "not" and "anyOf" carry on after one.
type exhausted struct{}

// run calls check with a fresh budget.
func (b *budget) run(check func() error) (err error) {
	*b = budget{}
	defer func() {
		switch cause := recover(); cause {
		case nil:
		case exhausted{}:
			err = errTooMuchWork
		default:
			panic(cause)
		}
	}()
	return check()
}

func (b *budget) spend(steps int) {
	b.steps += steps
	if b.steps > maxSteps || b.nesting > maxNesting {
		panic(exhausted{})
	}
}
