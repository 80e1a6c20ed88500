package textio

import (
	"maps"
	"slices"
	"strings"
	"time"
)

// monthNames are the months of each language, as Key spells them. Where an abbreviation
// fits two languages, the earlier one has it.
var monthNames = []string{
	"january february march april may june july august september october november december",
	"janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
	"januar februar marz april mai juni juli august september oktober november dezember",
	"janner feber maerz - - - - - - - - -",
	"- - mrz - - - - - - - - -",
	"enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
	"- - - - - - - - setiembre - - -",
	"janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
	"gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
	"januari februari maart april mei juni juli augustus september oktober november december",
	"- - mrt - - - - - - - - -",
	"januar februar marts april maj juni juli augusti september oktober november desember",
	"gener febrer marc abril maig juny juliol agost setembre octubre novembre desembre",
	"styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien",
	"stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
	"leden unor brezen duben kveten cerven cervenec srpen zari rijen listopad prosinec",
	"ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
	"januar februar marcius aprilis majus junius julius augusztus szeptember oktober november december",
	"tammikuu helmikuu maaliskuu huhtikuu toukokuu kesakuu heinakuu elokuu syyskuu lokakuu marraskuu joulukuu",
	"ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
	"январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь",
	"января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
}

// months has every name, and every start of one that has three letters or more. A start
// that fits two months of one language, like the French jui, has none.
var months = func() map[string]time.Month {
	all := map[string]time.Month{}
	for _, language := range slices.Backward(monthNames) {
		own := map[string]time.Month{}
		for i, name := range strings.Fields(language) {
			letters := []rune(name)
			for n := 3; n <= len(letters); n++ {
				start := string(letters[:n])
				if _, shared := own[start]; !shared {
					own[start] = time.Month(i + 1)
				} else if !slices.Contains(strings.Fields(language), start) {
					own[start] = 0
				}
			}
		}
		maps.Copy(all, own)
	}
	return all
}()

var romanMonths = strings.Fields("i ii iii iv v vi vii viii ix x xi xii")

// MonthNamed returns the month that a word or a Roman numeral names, or zero.
func MonthNamed(word string) time.Month {
	if word == "" || isDigit(word[0]) {
		return 0
	}
	key := Key(word)
	return max(months[key], time.Month(slices.Index(romanMonths, key)+1))
}
