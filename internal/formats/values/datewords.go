package values

import (
	"strconv"
	"strings"
)

// monthNames has a line for each language. Those that inflect a month's name have the form that a date takes.
const monthNames = `january february march april may june july august september october november december
januar februar märz april mai juni juli august september oktober november dezember
jänner feber mrz april mai juni juli august september oktober november dezember
janvier février mars avril mai juin juillet août septembre octobre novembre décembre
janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro
januari februari maart april mei juni juli augustus september oktober november december
januari februari mrt april mei juni juli augustus september oktober november december
januari februari mars april maj juni juli augusti september oktober november december
januar februar marts april mai juni juli august september oktober november desember
stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia
ledna února března dubna května června července srpna září října listopadu prosince
ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık
января февраля марта апреля мая июня июля августа сентября октября ноября декабря`

const weekdayNames = `monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag sonntag
lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes sábado domingo
lunedì martedì mercoledì giovedì venerdì sabato domenica maandag dinsdag woensdag donderdag vrijdag zaterdag zondag`

var (
	months   = abbreviations(monthNames, 3, func(i int) int { return i%monthsInYear + 1 })
	weekdays = abbreviations(weekdayNames, 2, func(int) int { return 1 })
)

// abbreviations maps each start of each name to the name's number, or to 0 if names with different numbers start so.
func abbreviations(names string, minLetters int, numberOf func(index int) int) map[string]int {
	numbers := map[string]int{}
	for i, name := range strings.Fields(names) {
		letters := []rune(name)
		for length := minLetters; length <= len(letters); length++ {
			start, number := string(letters[:length]), numberOf(i)
			if other, taken := numbers[start]; taken && other != number {
				number = 0
			}
			numbers[start] = number
		}
	}
	return numbers
}

// monthOf returns 0 for a text that is neither a month's name nor one or two digits.
func monthOf(text string) (month int) {
	if isDigits(text) && len(text) <= 2 {
		month, _ = strconv.Atoi(text)
		return month
	}
	month, _ = lookUp(months, text)
	return month
}

func isWeekday(text string) bool {
	_, found := lookUp(weekdays, text)
	return found
}
