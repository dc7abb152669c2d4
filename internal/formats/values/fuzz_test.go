package values_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func FuzzCells(f *testing.F) {
	for _, seed := range []string{"-$1,234.50", "1'234 kWh", "3,56938E+14", "Thu, 29 Feb 2024 2:30 PM +01:00", "13. 4. 24", "'007", "n/a", "1.10"} {
		f.Add(seed, "1.1")
	}
	mapping := &relations.Mapping{ID: "id", EntityType: "A", Columns: map[string]relations.ColumnKind{
		"n": relations.ColumnNumber, "d": relations.ColumnDate, "b": relations.ColumnBoolean,
	}}
	f.Fuzz(func(t *testing.T, first, second string) {
		for _, name := range []string{"guessed", "n", "d", "b"} {
			content := "id,n,d,b,guessed\n"
			for _, text := range []string{first, second} {
				cells := map[string]string{name: `"` + strings.ReplaceAll(text, `"`, `""`) + `"`}
				content += strings.Join([]string{"a", cells["n"], cells["d"], cells["b"], cells["guessed"]}, ",") + "\n"
			}
			reading, err := filetest.Read(t.Context(), content, filetest.Options{Mapping: mapping})
			if err != nil {
				require.NotContains(t, err.Error(), "is not valid JSON")
			}
			for _, change := range reading.Changes {
				var typed struct {
					N json.Number
					D string
					B bool
				}
				require.NoError(t, json.Unmarshal(change.Properties, &typed))
				require.Regexp(t, `^(\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d.*)?)?$`, typed.D)
			}
		}
	})
}
