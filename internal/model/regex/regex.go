// Package regex tells what a user's regular expression will cost, before it is compiled.
package regex

import (
	"errors"
	"regexp/syntax"
)

const maxSourceBytes = 4096

var errTooLong = errors.New("the pattern is longer than the limit of 4 KiB")

// Cost is an estimate of a compiled pattern. A few bytes such as \pL{999} make megabytes.
type Cost struct {
	// Instructions bounds the steps that a match takes for each character of a text.
	Instructions int
	Bytes        int
}

// Measure checks a pattern, and estimates the program that it compiles to, without building it.
func Measure(source string) (Cost, error) {
	if len(source) > maxSourceBytes {
		return Cost{}, errTooLong
	}
	tree, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return Cost{}, err
	}
	return measure(tree), nil
}

func measure(tree *syntax.Regexp) Cost {
	const bytesPerInstruction, bytesPerRune = 64, 4
	cost := Cost{Instructions: 1}
	if tree.Op == syntax.OpLiteral {
		cost.Instructions = len(tree.Rune)
	}
	cost.Bytes = bytesPerInstruction*cost.Instructions + bytesPerRune*len(tree.Rune)
	for _, part := range tree.Sub {
		partCost := measure(part)
		cost.Instructions += partCost.Instructions
		cost.Bytes += partCost.Bytes
	}
	copies := 1
	if tree.Op == syntax.OpRepeat {
		copies = max(1, tree.Min, tree.Max)
	}
	return Cost{Instructions: copies * cost.Instructions, Bytes: copies * cost.Bytes}
}
