package test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFindTextMatchesWhatPeopleType(t *testing.T) {
	f := newFixture(t)
	f.write(
		putOf("ROOM/1", `{"name":"Kuchyně"}`),
		putOf("ROOM/2", `{"name":"Bu\u0308ro\u00a0Nord"}`),
		putOf("ROOM/3", `{"Name":"Cold store","name":"Annex"}`),
	)
	for text, id := range map[string]string{"kuchyne": "1", "Büro": "2", "ro nord": "2", "store cold": "3", "cold": "3", "annex": "3"} {
		answer := f.answer("find", `{"text":"`+text+`"}`)
		assert.Regexp(t, `"entities":\[\{"entityType":"ROOM","entityId":"`+id+`"[^{]*\{[^{]*\]`, answer, text)
	}
}
