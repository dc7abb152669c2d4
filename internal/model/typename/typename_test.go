package typename_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/model/typename"
)

func TestFold(t *testing.T) {
	for text, want := range map[string]string{
		"Temp/RH Sensor": "TEMP_RH_SENSOR", "Kühlraum": "KUHLRAUM", "Ku\u0308hlraum": "KUHLRAUM", " Fan (coil) ": "FAN_COIL",
		"Straße": "STRASSE", "Łódź": "LODZ", "ısı": "ISI", "CO₂": "CO2", "analogInput": "ANALOGINPUT", "_a__b": "_A__B", "会議室": "", "-": "", "_": "",
		strings.Repeat("a", 64): strings.Repeat("A", 64),
		strings.Repeat("a", 65): strings.Repeat("A", 55) + "_83620394",
	} {
		assert.Equal(t, want, typename.Fold(text), text)
	}
}

func TestFoldCamelCase(t *testing.T) {
	for text, want := range map[string]string{
		"hasPoint": "HAS_POINT", "HVACZone": "HVAC_ZONE", "CO2_Sensor": "CO2_SENSOR", "co2Sensor": "CO2_SENSOR", "PM2.5_Sensor": "PM2_5_SENSOR", "AHU": "AHU",
	} {
		assert.Equal(t, want, typename.FoldCamelCase(text), text)
	}
}
