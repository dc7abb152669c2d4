package search

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/unicode/norm"

	"github.com/armp/armp/relations"
)

func recordWith(id, properties string) relations.Record {
	return relations.Record{Entity: relations.Entity{Type: "ROOM", ID: id}, Properties: json.RawMessage(properties)}
}

func recordNamed(name string) relations.Record {
	quoted, _ := json.Marshal(name)
	return recordWith("", `{"name":`+string(quoted)+`}`)
}

func TestTextFoldsBothSides(t *testing.T) {
	for _, spellings := range [][]string{
		{"Kuchyně", "kuchyne", "KUCHYNĚ"},
		{"Büro", "Bu\u0308ro", "buro"},
		{"Room 1", "room\u00a01", "room\u202f1", "room\u30001", "room \t 1", "1 room"},
		{"Straße", "STRASSE", "STRAẞE"},
		{"Işık", "IŞIK", "isik", "İŞİK"},
		{"Søndre Łódź Đakovo", "sondre lodz dakovo"},
		{"Æble Œuvre Þór", "aeble oeuvre thor"},
		{"Phòng điện", "phong dien"},
		{"oﬃce Ĳssel", "office ijssel"},
		{"ＲＯＯＭ１０１", "room101", "room١٠١", "room१०१"},
		{"CO₂ m²", "co2 m2"},
		{"O’Neill–Hall", "o'neill-hall"},
		{"Kühl\u00adraum", "kuhlraum"},
		{"Οδός", "ΟΔΟΣ", "οδοσ"},
		{"Ёлка", "елка", "е\u0301лка"},
		{"مَكْتَبَة", "مكتبة", "مكـــتبه", "مکتبه"},
		{"أحمد", "احمد"},
		{"می\u200cرود", "ميرود"},
		{"שָׁלוֹם", "שלום", "שלומ"},
		{"회의실", norm.NFD.String("회의실")},
		{"ポンプ", "ﾎﾟﾝﾌﾟ", "ぽんぷ", norm.NFD.String("ポンプ")},
		{"葛\U000e0100城", "葛城"},
		{"கொடி", norm.NFD.String("கொடி")},
	} {
		for _, typed := range spellings {
			for _, stored := range spellings {
				assert.True(t, compileText(typed).matches(recordNamed("The "+stored+".")), "%q in the name %q", typed, stored)
				assert.True(t, compileText(typed).matches(recordWith(stored, "")), "%q in the ID %q", typed, stored)
			}
		}
	}
}

func TestTextKeepsDifferentWordsApart(t *testing.T) {
	for _, pair := range [][2]string{
		{"कुल", "कल"},
		{"किला", "केला"},
		{"பல்", "பால்"},
		{"ดี", "ดู"},
		{"ข้าว", "ขาว"},
		{"かき", "かぎ"},
		{"バス", "パス"},
		{"사무", "사물"},
		{"boiler room", "boiler house"},
		{"\u0301", "\u0302"},
	} {
		assert.False(t, compileText(pair[0]).matches(recordNamed(pair[1])), "%q in %q", pair[0], pair[1])
		assert.False(t, compileText(pair[1]).matches(recordNamed(pair[0])), "%q in %q", pair[1], pair[0])
	}
}

func TestTextLooksInTheIDAndEveryName(t *testing.T) {
	record := recordWith("hq-101", `{"NAME":7,"Name":"North \"wing\"","a":["name",{"name":"nested"}],"b":"name","c":"\\",
		"name" : "Boiler\u0020room", "names":"other"}`)
	for text, want := range map[string]bool{
		"": true, "north": true, `"wing"`: true, "boiler room": true, "room 101 north": true,
		"7": false, "nested": false, "other": false, "name": false, "101north": false, "boiler 102": false,
	} {
		assert.Equal(t, want, compileText(text).matches(record), text)
	}
}

func TestTextOfManyWordsIsOnePhrase(t *testing.T) {
	var words []string
	for i := range 32 {
		words = append(words, fmt.Sprintf("w%02d", i))
	}
	phrase := strings.Join(words, " ")
	assert.True(t, compileText(phrase).matches(recordNamed(strings.Join(words, ","))))
	assert.False(t, compileText(phrase+" x").matches(recordNamed("x "+phrase)))
	assert.True(t, compileText(phrase+" x").matches(recordNamed(phrase+" X")))
}

func TestTextAllocatesNothingForASCII(t *testing.T) {
	query, record := compileText("Böiler 7"), recordWith("hq-101", `{"model":"Zürich","name":"Boiler room","tags":["a"]}`)
	assert.Zero(t, testing.AllocsPerRun(10, func() { query.matches(record) }))
}

// FuzzText checks that any part of a name finds it, and that broken JSON causes no panic.
func FuzzText(f *testing.F) {
	f.Add("かき\u3099", 0, 6)
	f.Add("e\u0301", 1, 3)
	f.Add("a b", 1, 2)
	f.Add(`{"name":"\`, 0, 1)
	f.Fuzz(func(t *testing.T, name string, from, to int) {
		compileText("a").matches(recordWith("", name))
		if 0 <= from && from <= to && to <= len(name) && utf8.ValidString(name) && utf8.ValidString(name[from:to]) {
			require.True(t, compileText(strings.ToLower(name[from:to])).matches(recordNamed(name)))
		}
	})
}

func BenchmarkText(b *testing.B) {
	for _, name := range []string{"Boiler room", "Kuchyně v přízemí", "Котельная", "ポンプ室"} {
		query, record := compileText("cold store"), recordWith("hq-101", `{"battery":17,"model":"TH-200","name":"`+name+`","tags":["roof"]}`)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				query.matches(record)
			}
		})
	}
}
