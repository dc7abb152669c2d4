//go:build !long

package testkit

// Size picks a test's size: the first in a plain run, and the second under -tags long.
func Size(short, _ int) int { return short }
