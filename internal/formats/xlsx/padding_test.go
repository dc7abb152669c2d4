package xlsx

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestShowPadded(t *testing.T) {
	for _, c := range []struct{ code, number, want string }{
		{`000`, "7", "007"},
		{`000`, "12345", "12345"},
		{`000`, "-7", "-007"},
		{`##0`, "7", "7"},
		{`0.0#`, "1", "1.0"},
		{`0.##`, "1", "1"},
		{`.00`, "7", "7.00"},
		{`000\-00\-0000`, "12345", "000-01-2345"},
		{`(000) 000-0000`, "123456789", "(012) 345-6789"},
		{`"a;0"00`, "7", "a;007"},
		{`0.00" m²"`, "1.5", "1.50 m²"},
		{`[$€-407] 0.00`, "7", "€ 7.00"},
		{`0.00_);[Red]\(0.00\)`, "-1.5", "(1.50)"},
		{`[<=99999]00000;00000\-0000`, "120", "00120"},

		{`0.0`, "1.25", ""},
		{`000`, "1e+21", ""},
		{`0;#,##0`, "-7", ""},
		{`0;`, "-7", ""},
	} {
		assert.Equal(t, c.want, showPadded(parsePaddings(c.code), c.number), "%s as %s", c.number, c.code)
	}
}

func TestParseAddress(t *testing.T) {
	for address, want := range map[string]int{
		"A1": 1, "z9": 26, "AA10": 27, "$AB$2": 28, "XFD1048576": 16384,
		"XFE1": 0, "A1048577": 0, "A0": 0, "A": 0, "1": 0, "A1A1": 0, "É1": 0,
	} {
		_, column, ok := parseAddress(address)
		if assert.Equal(t, want > 0, ok, address) && ok {
			assert.Equal(t, want-1, column, address)
		}
	}
}

func TestDatesCountFromTheWorkbooksEpoch(t *testing.T) {
	for days, want := range map[float64]string{1: "1900-01-01", 59: "1900-02-28", 61: "1900-03-01", 45351.5: "2024-02-29T12:00:00", 2958465: "9999-12-31"} {
		assert.Equal(t, want, new(cellFormats).date(days, dateFormat).Text)
	}
}
