package hint_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/armp/armp/internal/model/query/hint"
)

func TestNearest(t *testing.T) {
	t.Parallel()
	candidates := []string{"ROOM", "ROOF", "FLOOR", "CO2_SENSOR", "battery", "batteryType", "serialNumber", "name", "größe", "x", "-"}
	for name, want := range map[string]string{
		"ROM":           "ROOM",
		"ROOMS":         "ROOM",
		"ROMO":          "ROOM",
		"ROOX":          "ROOF", // ROOM is as near.
		"FLORO":         "FLOOR",
		"C02_SENSOR":    "CO2_SENSOR",
		"CO2SENSOR":     "CO2_SENSOR",
		"CO2":           "CO2_SENSOR",
		"Battery":       "battery",
		"batt":          "battery",
		"battery_types": "batteryType",
		"serial_number": "serialNumber",
		"seriallNumbr":  "serialNumber",
		"displayName":   "name",
		"GRÖßE":         "größe",
		"X":             "x",
		"y":             "",
		"am":            "",
		"PUMP":          "",
		"_":             "",
		"":              "",

		strings.Repeat("z", 1<<20): "",
	} {
		for range 2 {
			if got := hint.Nearest(name, candidates); got != want {
				t.Errorf("Nearest(%.20q) = %q, want %q", name, got, want)
			}
			slices.Reverse(candidates)
		}
	}
}
