package test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestSlipIsWarnedOfInATenantThatIsTooLargeToSurvey(t *testing.T) {
	f := newFixture(t, func(config *app.Config) { config.CacheBytes = 0 })
	// These have more names than a survey keeps, and sort before the room.
	for i := range 3 {
		members := make([]string, 400)
		for k := range members {
			members[k] = fmt.Sprintf(`"%s%d_%d":1`, strings.Repeat("k", 100), i, k)
		}
		properties := json.RawMessage("{" + strings.Join(members, ",") + "}")
		f.write(relations.NewPut(reference.Entity(fmt.Sprint("DEVICE/", i)), properties))
		f.write(relations.NewPut(reference.Entity(fmt.Sprint("DEVICE/other", i)), json.RawMessage(strings.ReplaceAll(string(properties), "k", "j"))))
	}
	f.write(relations.NewPut(reference.Entity("ROOM/1"), json.RawMessage(`{"area":12}`)))
	warnings := func(text string) []string {
		answer, err := f.acme.Query(t.Context(), text, client.QueryOptions{})
		require.NoError(t, err)
		return answer.Warnings
	}

	for _, when := range []string{"at the survey's revision", "at a later one"} {
		assert.Empty(t, warnings("MATCH (r:ROOM) RETURN r.area"), when)
		assert.Equal(t, []string{
			`the label "ROM" is neither declared nor in a sample of this large tenant; did you mean "ROOM"?`,
			`the property "Area" is neither declared nor in a sample of this large tenant; did you mean "area"?`,
		}, warnings("MATCH (r:ROM) RETURN r.Area"), when)
		f.write(reference.Links("ROOM/1 > DEVICE/" + fmt.Sprint(len(when)))...)
	}

	f.answer(wire.Erase, `{"confirm":"acme"}`)
	testkit.Eventually(t, func() error {
		answer, err := f.acme.Query(t.Context(), "MATCH (r:ROM) RETURN 1", client.QueryOptions{})
		if err == nil && strings.Contains(answer.Warnings[0], "ROOM") {
			return fmt.Errorf("an erased name is shown: %s", answer.Warnings[0])
		}
		return err
	})
}
