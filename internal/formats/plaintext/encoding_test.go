package plaintext_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/relations"
)

func read(t *testing.T, content, named string) (text string, warnings []string, _ error) {
	t.Helper()
	request := formats.Request{
		Source:  formats.NewSource(strings.NewReader(content), int64(len(content))),
		Options: relations.FileOptions{Encoding: named}, Warnings: new(formats.Warnings),
	}
	err := request.Source.Pass(t.Context(), func() error {
		file, err := plaintext.Open(request, content[:min(len(content), formats.HeadBytes)])
		if err != nil {
			return err
		}
		decoded, err := io.ReadAll(file.Reader())
		text = string(decoded)
		return err
	})
	return text, request.Warnings.List(), err
}

func encode(t *testing.T, name, text string) string {
	t.Helper()
	named, err := plaintext.ParseEncoding(name)
	require.NoError(t, err)
	encoded, err := named.NewEncoder().String(text)
	require.NoError(t, err, text)
	return encoded
}

func TestGuessesAreRightAndWarnedOf(t *testing.T) {
	for name, samples := range map[string]string{
		"windows-1252": "Küche|Büro|Straße|KÜHLRAUM|Ö|Café|Crème|Hôtel|Entrée|Bibliothèque|Côte d’Azur|Œuvre|Fenêtre|Noël|à|Señal|Baño|Ñuñoa|São Paulo|Recepção|Manhã|" +
			"Città|Forlì|Niccolò|Ærø|Kjøkken|Tromsø|Sønderborg|Værksted|Åre|Göteborg|Jyväskylä|België|Þingvellir|Hafnarfjörður|Škoda|Lluís Vallès|" +
			"1ºA,1ºB,2ºC,2ºD,3ºE,3ºF,4ºG,4ºH,5ºIzq,5ºDcha|1ªA,2ªB,3ªC|5°N,3°E,7°S,1°W,2°C,9°F|µA,µF,µS,µm,µs,µV,µW,µg|½NPT,¼NPT,¾BSP,½in,¼in|Ø50,ØA,ØB,ØC,ØD|" +
			"Ås,Ål,Øl,År,Öl,Är|ÄÄNI,YÖ,TYÖ,SÄÄ|Ü1,Ö2,Ä3|Área,Água,Índice,Óptica,Útil,Época|ÁREA,ÁGUA,SALÃO,RECEPÇÃO|Bob´s,it´s|£k,£m,£pa|k€,M€,€uro|N°1,n°2|kW·h,N·m|•A,•B,•Pump|" +
			"Dependências|Gerät,Tür,Maße|Bâtiment,Île|Søndre,Nørre|Sjø|Blåbær|Ruimte één|Piña|Caffè|Perù|Irmã|Portão|Três|Açores|Tromsø,Bodø|Genève|Liège|Orléans|Nîmes|Besançon|Ålesund|" +
			"20 °C|21°|12 m²|5m³/h|µg/m³|½ inch|¾\"|£5|€|Ø 50|Nº 3|1ª|§ 4|±2|3×4|© Acme|Acme®|Acme™|Bob’s|“Big” room|A – B|A—B|a\u00a0b|wait…|• item|Zürich,São Paulo,Malmö,Besançon,A Coruña",
		"windows-1250": "Łódź|Pokój główny|Przyłącze|Łódź,Plzeň,Přízemí,kuchyně|Zasedací místnost,Kuchyňka,Přízemí|Sală de şedinţe,Bucătărie|Čakovec,Računovodstvo,Kuća",
		"iso-8859-2":   "Książka,Śląsk,Łódź",
		"windows-1254": "Toplantı Odası|Şişli,İstanbul|Isı ölçer,Giriş",
		"windows-1257": "Šiaulių sandėlis,Posėdžių salė|Rīga,Sēžu zāle,Ķekava",
		"windows-1251": "Этаж|Кухня|ПЕРЕГОВОРНАЯ|Київ,Їдальня",
		"koi8-u":       "Переговорная,Кухня",
		"cp866":        "Переговорная,Кухня",
		"windows-1253": "Αίθουσα συσκέψεων|Κουζίνα",
		"windows-1255": "חדר ישיבות,מטבח,קומה ראשונה",
		"windows-1256": "غرفة الاجتماعات",
		"windows-874":  "ห้องประชุม",
		"shift_jis":    "会議室|会議室,機械室|1階|ｵﾝﾄﾞｾﾝｻｰ,ｶｲｷﾞｼﾂ|温度センサー|A棟",
		"euc-jp":       "会議室,温度センサー",
		"gbk":          "会议室|一号楼,配电间",
		"big5":         "會議室|一號樓,機房",
		"euc-kr":       "회의실|본관,기계실",
		"macintosh":    "Küche,Büro|Café,Entrée|Kök,Förråd,Källare|Recepción,Baño,Almacén",
		"cp850":        "Küche|Büro,Gebäude,Straße|Recepción,Baño,Almacén",
		"cp852":        "Łódź,Pokój główny",
	} {
		for sample := range strings.SplitSeq(samples, "|") {
			want := "type,id\nROOM," + sample + "\n"
			text, warnings, err := read(t, encode(t, name, want), "")
			if assert.NoError(t, err, sample) && assert.Equal(t, want, text, name) && assert.Len(t, warnings, 1) {
				assert.Regexp(t, "^line 2 .* guessed to be "+name+", which gives \".*`encoding`$", warnings[0])
			}

			text, warnings, err = read(t, encode(t, name, want), name)
			require.NoError(t, err)
			assert.Equal(t, want, text)
			assert.Empty(t, warnings)

			for _, tidy := range []string{want, "\ufeff" + want} {
				text, warnings, err = read(t, tidy, "")
				require.NoError(t, err)
				assert.Equal(t, want, text)
				assert.Empty(t, warnings)
			}
		}
	}
}

func TestACloseCallShowsBothReadings(t *testing.T) {
	text, warnings, err := read(t, encode(t, "windows-1250", "id\nBetű"), "")
	require.NoError(t, err)
	assert.Equal(t, "id\nBetû", text)
	assert.Equal(t, []string{`line 2 is not UTF-8, so the file's encoding was guessed to be windows-1252, which gives "Betû", ` +
		"though it may be windows-1250, which gives \"Betű\": if that is wrong, save the file as UTF-8, or name its encoding with `encoding`"}, warnings)

	_, _, err = read(t, encode(t, "iso-8859-2", "id\nPřízemí,můžu"), "")
	require.ErrorIs(t, err, relations.ErrInvalid)
	assert.Regexp(t, "may be iso-8859-2, which gives \"můžu\", or windows-1250, .*`encoding`", err.Error())
}

func TestAFewWesternLettersAreNotRefused(t *testing.T) {
	for _, word := range []string{"ÅÄÖ", "æøå", "ñ", "ß", "çà", "ÄÖÜ"} {
		text, warnings, err := read(t, encode(t, "windows-1252", word), "")
		require.NoError(t, err)
		assert.Equal(t, word, text)
		assert.Regexp(t, "guessed to be windows-1252, .* though it may be", warnings)
	}
}

func TestUTF8ThatIsSuspect(t *testing.T) {
	for content, want := range map[string]string{
		"id\nKÃ¼che":            `line 2: "KÃ¼che" looks like "Küche"`,
		"\ufeffid\nKÃœCHE":      `looks like "KÜCHE"`,
		"id\nété\nBobâ€™s":      `line 3: "Bobâ€™s" looks like "Bob’s"`,
		"id\n20Â°C":             `looks like "°C"`,
		"id\nÐ\u00adÑ‚Ð°Ð¶":     `looks like "Этаж"`,
		"id\nK\ufffdche":        "a character that it could not read",
		"id\nl\xd5\x8ecran":     `though it may be macintosh, which gives "l’écran"`,
		"i\x00d\x00\n\x00a\x00": `guessed to be utf-16le, in which it starts "id"`,
		"id\n“IRMÃ”,Úžice,„Fuß“,Café\u00a0»,NESCAFÉ®,10 kΩ": "",
		"id\nCAF\xc9\x92S":   `though it may be windows-1252, which gives "CAFÉ’S"`,
		"\ufeffid\nבWindows": "",
		"id\nבWindows,חדר":   "",
	} {
		_, warnings, err := read(t, content, "")
		require.NoError(t, err)
		if want == "" {
			assert.Empty(t, warnings)
		} else if assert.Len(t, warnings, 1, content) {
			assert.Contains(t, warnings[0], want)
		}
	}
}

func TestTextThatNoGuessReads(t *testing.T) {
	for content, want := range map[string]string{
		"id\nKüche\nB\xfcro":                     "line 2 is UTF-8, but line 3 is not",
		"id\nKüche,B\xfcro":                      `"Küche" in the file is`,
		"id\n会议室\n" + encode(t, "gbk", "配电间"):    "line 2 is UTF-8, but line 3 is not",
		"id\n" + encode(t, "iso-2022-jp", "会議室"): "line 2 has the escapes of iso-2022-jp",
	} {
		_, _, err := read(t, content, "")
		require.ErrorIs(t, err, relations.ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
	const chance = "id\n1楼\n小楼一\n会议室\n" // In GBK, its second and third lines are valid UTF-8.
	text, _, err := read(t, encode(t, "gbk", chance), "")
	require.NoError(t, err)
	assert.Equal(t, chance, text)
}

func TestALongLineIsSurveyedWhole(t *testing.T) {
	for padding := range 3 {
		long := strings.Repeat("x", padding) + strings.Repeat("€", 400_000)
		text, warnings, err := read(t, long, "")
		require.NoError(t, err)
		assert.Empty(t, warnings)
		assert.Len(t, text, len(long))
	}
	_, warnings, err := read(t, strings.Repeat("x ", 1<<20)+"\nK\xfcche", "")
	require.NoError(t, err)
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings[0], "line 2 is not UTF-8")
}
