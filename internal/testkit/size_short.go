//go:build !long

package testkit

const defaultSize = "short"
