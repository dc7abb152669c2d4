package plaintext

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

const westernName = "windows-1252"

// candidate is an encoding that a file is tried in.
type candidate struct {
	// name is one that [ParseEncoding] takes.
	name     string
	encoding encoding.Encoding
	// rarity is the cost of its being used at all.
	rarity       int
	languages    []*language
	isDoubleByte bool
}

// candidates are in the order in which they name a text that several read alike.
var candidates = sync.OnceValue(func() []*candidate {
	western, central, cyrillic := westernLanguages(), centralLanguages(), cyrillicLanguages()
	turkish, baltic, greek := []*language{turkishLanguage()}, balticLanguages(), []*language{greekLanguage()}
	japaneseOnly := []*language{japaneseLanguage()}
	return []*candidate{
		{westernName, charmap.Windows1252, 0, western, false},
		{"windows-1250", charmap.Windows1250, 2, central, false},
		{"windows-1254", charmap.Windows1254, 3, turkish, false},
		{"windows-1257", charmap.Windows1257, 5, baltic, false},
		{"windows-1251", charmap.Windows1251, 2, cyrillic, false},
		{"windows-1253", charmap.Windows1253, 4, greek, false},
		{"windows-1255", charmap.Windows1255, 5, []*language{hebrewLanguage()}, false},
		{"windows-1256", charmap.Windows1256, 5, []*language{arabicLanguage()}, false},
		{"windows-1258", charmap.Windows1258, 12, []*language{vietnameseLanguage()}, false},
		{"windows-874", charmap.Windows874, 5, []*language{thaiLanguage()}, false},
		{"shift_jis", japanese.ShiftJIS, 2, japaneseOnly, true},
		{"gbk", simplifiedchinese.GBK, 2, []*language{simplifiedChinese()}, true},
		{"big5", traditionalchinese.Big5, 4, []*language{traditionalChinese()}, true},
		{"euc-kr", korean.EUCKR, 3, []*language{koreanLanguage()}, true},
		{"euc-jp", japanese.EUCJP, 7, japaneseOnly, true},
		{"macintosh", charmap.Macintosh, 4, western, false},
		{"cp850", charmap.CodePage850, 5, western, false},
		{"cp437", charmap.CodePage437, 7, western, false},
		{"cp852", charmap.CodePage852, 7, central, false},
		{"cp866", charmap.CodePage866, 6, cyrillic, false},
		{"iso-8859-2", charmap.ISO8859_2, 5, central, false},
		{"iso-8859-15", charmap.ISO8859_15, 7, western, false},
		{"iso-8859-7", charmap.ISO8859_7, 8, greek, false},
		{"iso-8859-5", charmap.ISO8859_5, 9, cyrillic, false},
		{"koi8-u", charmap.KOI8U, 7, cyrillic, false},
		{"x-mac-cyrillic", charmap.MacintoshCyrillic, 9, cyrillic, false},
	}
})

// language says which letters outside ASCII a language has, and how it does not use them.
type language struct {
	// rarity is the cost of its being used, among those of an encoding.
	rarity int
	// costs has those of its letters, in their small forms.
	costs map[rune]int
	// misspelling, if set, matches what it seldom or never writes. A space stands for the edge of a word.
	misspelling *regexp.Regexp
}

func newLanguage(rarity int, misspelling string) *language {
	l := &language{rarity: rarity, costs: map[rune]int{}}
	if misspelling != "" {
		l.misspelling = regexp.MustCompile("(?i)" + misspelling)
	}
	return l
}

// with adds letters in groups that are separated by spaces. The first group has a cost, and each after it costs two more.
func (l *language) with(cost int, groups string) *language {
	for group := range strings.SplitSeq(groups, " ") {
		for _, letter := range group {
			l.costs[letter] = cost
		}
		cost += 2
	}
	return l
}

// These are the costs of the commonest letters of a Latin alphabet, of another alphabet, and of an East Asian script.
const accentCost, alphabetCost, ideographCost = 6, 4, 9

func westernLanguages() []*language {
	const (
		romance = `ç[^aouãõáâàôû]|ñ[^aeiouáéíóú]|ã[^oes ]|õ[^e]| [ãõ]|[èê][aeou]| è\pL|[aeo]è`
		nordic  = `æ[aou]|[aiou]æ|ø[áéí]`
	)
	return []*language{
		newLanguage(0, ` ß`).with(accentCost, "äü öß é"),                                        // German
		newLanguage(0, romance+`|[èêâîô] |[àù]\pL`).with(accentCost, "é èàê çôâî ûùëïœ"),        // French
		newLanguage(0, romance+`| ñ`).with(accentCost, "óáí éñú ü"),                             // Spanish
		newLanguage(1, romance+`| ç`).with(accentCost, "çá ãéíóêõ úâôà"),                        // Portuguese
		newLanguage(1, `[àèéìòù]\pL`).with(accentCost, "àè ùòìé"),                               // Italian
		newLanguage(1, ``).with(accentCost, "äöå é"),                                            // Swedish, Finnish
		newLanguage(1, nordic).with(accentCost, "øå æ é"),                                       // Danish, Norwegian
		newLanguage(1, `[^aeiou][ëï]`).with(accentCost, "ë éï èöü"),                             // Dutch
		newLanguage(3, `è[aeou]| è|[aeo]è`).with(accentCost, "óàéè íòç úïü"),                    // Catalan
		newLanguage(6, ``).with(accentCost, "äõü ö  šž"),                                        // Estonian
		newLanguage(7, ``).with(accentCost, "ë ç"),                                              // Albanian
		newLanguage(7, nordic+`| ð|þ[^aeiouyáéíóúýæöjrv]|ý `).with(accentCost, "ðáíþ óæöú éýø"), // Icelandic, Faroese
		// A register may have names from all over.
		newLanguage(3, romance+`|`+nordic+`| ß|ê |[^aeiou]ë`).with(accentCost+2, "éäöüáóí ñçåøßèæãàêâôú ëõïîûìòù"),
	}
}

func centralLanguages() []*language {
	const polish, czech = ` [ąęń]|[ąę][aeiouymnr]|ń[aeiouy]`, ` [ůý]|[^bdfmnptv]ě|[sy]ý|ý\pL*ý`
	return []*language{
		newLanguage(0, polish).with(accentCost, "łęąó żśćń ź"),
		newLanguage(0, czech).with(accentCost, "íáěéřč ýžšů úň ťďó"),
		newLanguage(1, czech+`|ľ[eiíéě]`).with(accentCost, "áíčéú ýžšťľ ňóôä ďĺŕ"), // Slovak
		newLanguage(1, ``).with(accentCost, "áéóöő íüúű"),                          // Hungarian
		newLanguage(1, ``).with(accentCost, "čšž ć đ"),                             // Croatian, Serbian, Slovene
		newLanguage(1, ` ă|ă[oe]`).with(accentCost-1, "ă ţş îâ"),                   // Romanian
		newLanguage(4, polish+`|`+czech).with(accentCost+3, "áéíóúýäöüłęążśćńźěřčžšůňő"),
	}
}

func turkishLanguage() *language {
	// Its vowels keep to the front or to the back of the mouth.
	return newLanguage(0, `[^aeıioöuüİ]ğ|[eiöü][^aeıioöuü ]*ı`).with(accentCost-1, "ıü şçğöİ  âîû")
}

func balticLanguages() []*language {
	return []*language{
		newLanguage(0, `[ąęų]\pL\pL\pL|iė`).with(accentCost-1, "ėšų žįąū čę"), // Lithuanian
		newLanguage(0, ``).with(accentCost-1, "āēī šūņļ žķģč"),                // Latvian
		newLanguage(0, ``).with(accentCost, "äõü ö šž"),                       // Estonian
	}
}

func vietnameseLanguage() *language {
	const tones = "\u0300\u0301\u0303\u0309\u0323"
	return newLanguage(0, `[^aeiouyăâêôơư]\pM|\pLđ`).with(accentCost-1, tones+"đưôê àáâơă óíúùéè")
}

func cyrillicLanguages() []*language {
	const misspelling = `[ аеиоуыэюя][ыьъ]|[^аеиоуыэюяіїє ]й`
	return []*language{
		newLanguage(0, misspelling).with(alphabetCost, "оеаинтсрвлк мдпуяыьгзбчй хжшюцщэф ёъ"), // Russian, Bulgarian
		newLanguage(1, misspelling).with(alphabetCost, "оаниівтерск лудмпязьбгч йхцжюшїєщф ґ"), // Ukrainian
		newLanguage(3, ``).with(alphabetCost, "аиоенрстјвк дулпмзгб чшцћњљжхф ђџќѓѕ"),          // Serbian, Macedonian
		newLanguage(4, misspelling).with(alphabetCost, "аніыреклст овмдупзяўцьчбг шйхэжюфё"),   // Belarusian
	}
}

func greekLanguage() *language {
	return newLanguage(0, `(?-i)σ |ς\pL`).with(alphabetCost, "αοετινσρ ηπκμυλςίόάέήγδω χθφύώβξ ζψϊϋΐ")
}

func hebrewLanguage() *language {
	return newLanguage(0, `[כמנצ] |[ךםןףץ]\pL`).with(alphabetCost, "יוהלמרתאב שנדקעחםפכס גטןצז ךףץ")
}

func arabicLanguage() *language {
	return newLanguage(0, `[ةى]\pL`).with(alphabetCost, "اليمونرت بةدعسفكهقح جأشصطخزىإض غذثئءظآؤپچگکژ")
}

func thaiLanguage() *language {
	return newLanguage(0, ` [\pMาะำ]|[เแโใไ] `).with(alphabetCost,
		"านรอกเงม\u0e48\u0e49\u0e31 ยลวดทสตบหะปคแพขจไชใ\u0e34\u0e35\u0e37\u0e38\u0e39\u0e47\u0e4c ำโซผถฟศภษณธ\u0e36 ญฐฉฝฮๆฤฏฎฑฒฬฆ")
}

// span returns the characters from one code to another in a double-byte encoding.
// Each standard has its common characters in one such span.
func span(e encoding.Encoding, first, last uint16, leastSecondByte byte) string {
	var codes []byte
	for code := first; code <= last; code++ {
		if second := byte(code); second >= leastSecondByte { //nolint:gosec // It is the low byte.
			codes = append(codes, byte(code>>8), second, ' ')
		}
	}
	text, _ := e.NewDecoder().Bytes(codes)
	return string(slices.DeleteFunc(text, func(b byte) bool { return b == ' ' }))
}

func japaneseLanguage() *language {
	const halfWidth = "ﾝｰﾞ ｱｲｳｵｶｷｸｺｻｼｽｾﾀﾁﾂﾃﾄﾊﾋﾌﾎﾏﾗﾘﾙﾚﾛｯﾟ ｴｹｿﾅﾆﾇﾈﾉﾍﾐﾑﾒﾓﾔﾕﾖﾜｧｨｩｪｫｬｭｮ"
	return newLanguage(0, ` [ｧ-ｰﾝ]|[^ｳｶ-ﾄﾊ-ﾎ]ﾞ|[^ﾊ-ﾎ]ﾟ`).
		with(alphabetCost, halfWidth).
		with(ideographCost+4, span(japanese.EUCJP, 0xb0a1, 0xcfd3, 0xa1)+span(japanese.EUCJP, 0xa3b0, 0xa3fa, 0xa1)).
		with(ideographCost-1, span(japanese.EUCJP, 0xa4a1, 0xa5f6, 0xa1)+"ー").
		with(ideographCost, "日本一二三大中小上下東西南北内外前後年月時分人名前番号部課社会議室階棟館場所地区市町県都京機械器電気設備空調温度湿照明水道管理事務工倉庫店"+
			"入出口用品物型式種類別定数量計測制御動作生産業発行新高第全間通信情報使表示正面屋食堂")
}

func simplifiedChinese() *language {
	return newLanguage(0, ``).
		with(ideographCost+4, span(simplifiedchinese.GBK, 0xb0a1, 0xd7f9, 0xa1)).
		with(ideographCost, "的一二三四五是不在有大中小上下东西南北内外前后年月日时分人名称编号部公司会议室楼层栋区市省京海房间机器电气设备空调温度湿照明水管理办工厂仓库"+
			"车站门入出口用品物型类别定数量计测传感控制动作生产业发行新高第全通信息使表示主配系统文件地位置国家为和无法个到以可风泵箱厅")
}

func traditionalChinese() *language {
	return newLanguage(0, ``).
		with(ideographCost+4, span(traditionalchinese.Big5, 0xa440, 0xc67e, 0x40)).
		with(ideographCost, "的一二三四五是不在有大中小上下東西南北內外前後年月日時分人名稱編號部公司會議室樓層棟區市縣台臺房間機器電氣設備空調溫度濕照明水管理辦工廠倉庫"+
			"車站門入出口用品物型類別定數量計測傳感控制動作生產業發行新高第全通訊資使表示主配系統檔案地位置國家為和無法個到以可風泵箱廳")
}

func koreanLanguage() *language {
	return newLanguage(0, ``).
		with(ideographCost+3, span(korean.EUCKR, 0xb0a1, 0xc8fe, 0xa1)).
		with(ideographCost-1, "이다의는에을를하가지기리사로한서자시도대정수일스인전부상아어니동장구제보주공성소용치비실회층호관설온습센터조명무건물창고화계트드본국신문방입출력번름없파라")
}
