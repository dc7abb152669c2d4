//go:build long

package testkit

// Size picks a test's size: the first in a plain run, and the second under -tags long.
func Size(_, long int) int { return long }
