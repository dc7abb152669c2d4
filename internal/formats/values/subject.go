package values

import (
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
)

// subject is what a column's name says that it holds. It decides which warnings are worth giving, and never how a cell is read.
type subject uint8

const (
	unknownSubject subject = iota
	versions
	identifiers
	amounts
)

// subjectWords has whole words, and parts of words, since some languages join theirs.
var subjectWords = [...]struct {
	subject subject
	whole   map[string]bool
	parts   []string
}{
	{versions, setOf("FW SW HW OS VER REV BUILD"), strings.Fields("VERSI VERSAO VERZE WERSJA FIRMWARE REVISION RELEASE")},
	{
		amounts, setOf("COST TOTAL FEE RATE PRIX PRIJS PRIS CENA EUR USD TIME TS NS SIZE COUNT VALUE HZ"),
		strings.Fields("PRICE PREIS PRECIO PREZZO PRECO KOSTEN AMOUNT BETRAG MONTANT TIMESTAMP BYTES WEIGHT"),
	},
	{
		identifiers, setOf("ID SN NO NR TAG KEY REF SIM EID EUI MAC EAN UPC GTIN SKU ZIP PLZ CAP TEL FAX NAME NOM LABEL MODEL ROOM RAUM"),
		strings.Fields("SERIAL SERIE SERYJNY MATRICOLA IMEI IMSI ICCID MSISDN CODE NUMMER NUMERO POSTAL PHONE TELEFON MOBILE"),
	},
}

func subjectOf(name string) subject {
	folded := formats.FoldCamelCase(name)
	words := strings.Split(folded, "_")
	for _, s := range subjectWords {
		if slices.ContainsFunc(words, func(word string) bool { return s.whole[word] }) ||
			slices.ContainsFunc(s.parts, func(part string) bool { return strings.Contains(folded, part) }) {
			return s.subject
		}
	}
	// "Order number" is one, and "number of seats" is not.
	if words[len(words)-1] == "NUMBER" && len(words) > 1 || folded == "S_N" {
		return identifiers
	}
	return unknownSubject
}
