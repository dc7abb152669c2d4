package values

import (
	"slices"
	"strings"

	"github.com/armp/armp/internal/model/typename"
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
		amounts, setOf(`COST TOTAL FEE RATE PRIX PRIJS PRIS CENA EUR USD TIME TS NS SIZE COUNT VALUE HZ
			TEMP LAT LON LNG AREA SQM POWER KW KWH LENGTH WIDTH HEIGHT DEPTH VOLUME READING`),
		strings.Fields(`PRICE PREIS PRECIO PREZZO PRECO KOSTEN AMOUNT BETRAG MONTANT TIMESTAMP BYTES WEIGHT
			TEMPERAT HUMID VOLT LATITUD LONGITUD CAPACIT BATTER FLACHE LEISTUNG GEWICHT`),
	},
	{
		identifiers, setOf("ID SN NO NR REF EID EUI MAC EAN UPC GTIN SKU ZIP PLZ TEL FAX NOM"),
		strings.Fields("SERIAL SERIE SERYJNY MATRICOLA IMEI IMSI ICCID MSISDN CODE NUMMER NUMERO POSTAL PHONE TELEFON"),
	},
}

// identifierNouns count only as a name's last word, and then outweigh an amount: "Room" and "Cost code" are identifiers, and "Room CO2" is not.
var identifierNouns = setOf("ID SN NO NR CODE SERIAL TAG KEY SIM CAP NAME LABEL MODEL ROOM RAUM MOBILE CENTER CENTRE KOSTENSTELLE")

func subjectOf(name string) subject {
	folded := typename.FoldCamelCase(name)
	words := strings.Split(folded, "_")
	noun := words[len(words)-1]
	// "Order number" is an identifier, and "number of seats" is not.
	if identifierNouns[noun] || noun == "NUMBER" && len(words) > 1 || folded == "S_N" {
		return identifiers
	}
	for _, s := range subjectWords {
		if slices.ContainsFunc(words, func(word string) bool { return s.whole[word] }) ||
			slices.ContainsFunc(s.parts, func(part string) bool { return strings.Contains(folded, part) }) {
			return s.subject
		}
	}
	return unknownSubject
}
