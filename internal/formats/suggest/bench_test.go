package suggest_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func estate(header string, rows int) string {
	return table(header, rows, func(i int) string {
		return fmt.Sprintf("SENSOR,s%d,Block %d,%d,%d,%d", i, i/5000, i/500%10, i/5%100, i%100)
	})
}

func BenchmarkRefusal(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		file := estate("Kind,Tag,Building,Floor,Room,Battery", rows)
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			for b.Loop() {
				require.Len(b, refuse(b, file, filetest.Options{}).SuggestedMapping.Levels, 3)
			}
		})
	}
}

// BenchmarkWarning opens a register with the search for columns that make no relations, and without it.
func BenchmarkWarning(b *testing.B) {
	file := estate("type,id,building,floor,room,battery", 1_000_000)
	named := &relations.Mapping{Columns: map[string]relations.ColumnKind{"building": "text", "floor": "number", "room": "number", "battery": "number"}}
	for name, mapping := range map[string]*relations.Mapping{"with": nil, "without": named} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := filetest.Open(b.Context(), file, filetest.Options{Mapping: mapping})
				require.NoError(b, err)
			}
		})
	}
}
