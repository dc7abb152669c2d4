package values_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit/filetest"
)

func TestCutDigitsAreWarnedOf(t *testing.T) {
	for cells, cut := range map[string]bool{
		"a 3.56938E+14":    true,
		"3,56938E+14":      true,
		"3.57e+014":        true,
		"3.56938E14":       true,
		"1.23E+08":         true,
		"1E+15":            true,
		"356938000000000":  true,
		"4111111111111110": true,
		"8939010102358478435 8939010102358470000": true,

		"356938035643800 356938035643809":         false,
		"4111111111111110 4111111111111128":       false,
		"8939010102358470000 8939010102358470001": false,
		"100000000000 200000000000":               false,
		"12E45 1E+3 0000000000123450000":          false,
	} {
		for _, layout := range []struct{ header, before, after string }{
			{"type;id", "A;", ""},
			{"type;id;IMEI", "A;a;", ""},
			{"type;id;parentType;parentId", "A;child;A;", ""},
			{strings.ReplaceAll(filetest.EdgeHeader, ",", ";"), "A;", ";FEEDS;B;b"},
		} {
			content := layout.header + "\n"
			for cell := range strings.SplitSeq(cells, " ") {
				content += layout.before + cell + layout.after + "\n"
			}
			warnings := strings.Join(filetest.Warnings(t, content, filetest.Options{}), "\n")
			assert.Equal(t, cut, strings.Contains(warnings, "a spreadsheet has rounded"), "%s%s", content, warnings)
		}
	}
}

func TestCutDigitsInProperties(t *testing.T) {
	const rounded = `^line 2, column 3 .*a spreadsheet has rounded`
	columnCase{cells: "3.56938E+14", want: "3.56938E+14", warning: rounded}.run(t)
	columnCase{schema: `{"type":"string"}`, cells: "3.56938E+14", want: `"3.56938E+14"`, warning: rounded}.run(t)
	columnCase{name: "imei", kind: "number", cells: "3.56938E+14", want: "3.56938E+14", warning: rounded}.run(t)
	columnCase{kind: "number", cells: "3.56938E+14", want: "3.56938E+14"}.run(t)
	columnCase{cells: "1.23E+08", want: "1.23E+08"}.run(t)
	columnCase{cells: "1.23E+08|3.56938E+14", want: "1.23E+08|3.56938E+14", warning: `^line 3.*rounded`}.run(t)
	columnCase{name: "timestamp", cells: "1709164800000000000", want: "1709164800000000000"}.run(t)
	columnCase{want: "8939010102358480000", warning: rounded}.runInWorkbook(t, 8.93901010235848e18)
}
