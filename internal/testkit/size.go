package testkit

import (
	"cmp"
	"os"
)

// Size picks a test's size: the first in a plain run, and the second under -tags long.
// ARMP_TEST_SIZE overrides that, so that the race detector need not be paid for at the long sizes.
func Size(short, long int) int {
	switch cmp.Or(os.Getenv("ARMP_TEST_SIZE"), defaultSize) {
	case "short":
		return short
	case "long":
		return long
	}
	panic("ARMP_TEST_SIZE must be short or long")
}
