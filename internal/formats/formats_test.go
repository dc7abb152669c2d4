package formats_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/relations"
)

func TestFoldType(t *testing.T) {
	for text, want := range map[string]string{
		"Temp/RH Sensor": "TEMP_RH_SENSOR", "Kühlraum": "KUHLRAUM", "Ku\u0308hlraum": "KUHLRAUM", " Fan (coil) ": "FAN_COIL",
		"Straße": "STRASSE", "Łódź": "LODZ", "ısı": "ISI", "CO₂": "CO2", "analogInput": "ANALOGINPUT", "_a__b": "_A__B", "会議室": "", "-": "", "_": "",
		strings.Repeat("a", 64): strings.Repeat("A", 64),
		strings.Repeat("a", 65): strings.Repeat("A", 55) + "_83620394",
	} {
		assert.Equal(t, want, formats.FoldType(text), text)
	}
}

func TestFoldCamelCase(t *testing.T) {
	for text, want := range map[string]string{
		"hasPoint": "HAS_POINT", "HVACZone": "HVAC_ZONE", "CO2_Sensor": "CO2_SENSOR", "co2Sensor": "CO2_SENSOR", "PM2.5_Sensor": "PM2_5_SENSOR", "AHU": "AHU",
	} {
		assert.Equal(t, want, formats.FoldCamelCase(text), text)
	}
}

func TestWarningsAreLimitedKindByKind(t *testing.T) {
	var warnings formats.Warnings
	for line := range 103 {
		warnings.Addf("line %d: odd", line)
		warnings.Countf("left out", "line %d: %s", line, "\x1b")
	}
	warnings.Addf("another")
	list := warnings.List()
	require.Len(t, list, 103)
	assert.Equal(t, []string{"line 99: odd", "and 3 more like these", `left out (103 in all), as at line 0: \x1b`, "another"}, list[99:])
}

func TestLargeFileAwaitsItsTurnOnce(t *testing.T) {
	turns := 0
	memory := formats.Memory{AwaitTurn: func() { turns++ }}
	require.NoError(t, memory.Hold(formats.LargeBytes))
	assert.Zero(t, turns)
	require.NoError(t, memory.Hold(1))
	require.ErrorIs(t, memory.Hold(formats.MaxMemoryBytes), relations.ErrTooLarge)
	assert.Equal(t, 1, turns)
}
