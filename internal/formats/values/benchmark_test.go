package values_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func BenchmarkReadRegister(b *testing.B) {
	const rows = 200_000
	var content strings.Builder
	content.WriteString("Tag,Name,Model,Serial,Battery,Price,Installed,Address\n")
	for i := range rows {
		fmt.Fprintf(&content, "S-%d,Sensor %[1]d,Acme TH,%08x-4000,%d,%d.%02d,%d/%d/2024,10.0.%d.%d\n", i, i, i%100, i%500, i%100, i%28+1, i%12+1, i>>8&255, i&255)
	}
	for name, kinds := range map[string]map[string]relations.ColumnKind{
		"guessed": nil,
		"named":   {"Serial": relations.ColumnText, "Price": relations.ColumnNumber, "Installed": relations.ColumnDate},
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				file, err := filetest.Open(b.Context(), content.String(), filetest.Options{Mapping: &relations.Mapping{ID: "Tag", EntityType: "SENSOR", Columns: kinds}})
				require.NoError(b, err)
				var report formats.Report
				require.NoError(b, file.Read(b.Context(), memory.Empty(), &report, func(int, relations.Change) error { return nil }))
				require.NoError(b, report.Problems.Err())
			}
		})
	}
}
