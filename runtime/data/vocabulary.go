package data

import (
	"slices"
	"strings"
	"time"
	"unicode"
)

// This file has the words that tell what a cell is, in the languages that exports most often use.

var (
	monthNames = [12]string{
		"january januar janvier enero gennaio janeiro januari jänner", "february februar février fevrier febrero febbraio fevereiro februari",
		"march märz maerz mrz mars marzo março maart mrt", "april avril abril aprile", "may mai mayo maggio maio mei",
		"june juni juin junio giugno junho", "july juli juillet julio luglio julho", "august août aout agosto augustus",
		"september septembre septiembre settembre setembro", "october oktober octobre octubre ottobre outubro",
		"november novembre noviembre novembro", "december dezember décembre decembre diciembre dicembre dezembro",
	}
	weekdayNames = strings.Fields(`monday tuesday wednesday thursday friday saturday sunday
		montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche`)
	dateFillers = strings.Fields("st nd rd th er of de del at 年 月 日 년 월 일")

	// gapWords stand in for a value that is missing.
	gapWords = strings.Fields(`- -- – — . .. ... : ? \n na n/a n.a. n/e nd <na> nan nat null none nil missing
		#n/a #nv #div/0! #value! #ref! #num! #name? #null!`)
	unitWords = strings.Fields("% pct percent unit units pcs pieces each count number kg g t lb l ml m km m2 m3 h hours days min s kw kwh mw mwh")
	// cornerWords say what a row of a header holds.
	cornerWords = strings.Fields("ticker tickers symbol symbols name names label series variable attributes field unit units type description")
	// placeWords head a column that says where a whole table comes from.
	placeWords = strings.Fields("store shop branch site plant outlet location warehouse depot account company filiale magasin tienda")
	// indexWords head a column that only tells rows apart.
	indexWords = strings.Fields("index idx id no nr num number n row rows rowname rownames rownumber rowid obs observation key code sku x v1 t level0 scenario")

	totalWords   = strings.Split("total,totals,grand total,subtotal,sub total,sum,sums,summe,gesamt,insgesamt,gesamtergebnis,totale,totaal,totalt,somme,suma,summa,totalsumma,eindtotaal,общий итог,総計,razem,total général,total general,итого,всего,合计,总计,合計", ",")
	averageWords = strings.Split("average,averages,avg,mean,means,median,mittelwert,durchschnitt,moyenne,promedio,gemiddelde", ",")
	allWords     = strings.Split("all,(all),overall,alle,tous,todos", ",")
	summaryWords = strings.Split("min,minimum,max,maximum,count,std,sd,stdev,std dev,standard deviation,variance", ",")
)

// A timeUnit is the part of a date that a heading names, from the longest.
type timeUnit int

const (
	noTime timeUnit = iota
	years
	quarters
	months
	weeks
	days
	dates // a whole date
	hours
	minutes
)

var timeWords = [...][]string{
	years:    strings.Fields("year years yr yyyy fy jahr année annee año ano anno jaar"),
	quarters: strings.Fields("quarter quarters qtr quartal trimestre"),
	months:   strings.Fields("month months mo mnth mm monat mois mes mese maand"),
	weeks:    strings.Fields("week weeks wk kw kalenderwoche weekno weeknum weeknumber isoweek vecka woche semaine semana"),
	days:     strings.Fields("day days dd tag jour dia día giorno dag"),
	dates: strings.Fields(`date dates datetime timestamp ts dt ds epoch unix unixtime period periods when yearmonth yyyymm yyyymmdd yyyyww ym ymd
		datum zeitraum fecha periodo période periode дата 日期 日付`),
	hours:   strings.Fields("hour hours hr time times stunde uhrzeit zeit heure hora"),
	minutes: strings.Fields("minute"),
}

// timeNamed returns the unit that a heading or a set's name is.
func timeNamed(heading string) timeUnit {
	key := headingKey(heading)
	return timeUnit(max(slices.IndexFunc(timeWords[:], func(words []string) bool { return slices.Contains(words, key) }), 0))
}

// mentionsTime reports whether a word of a heading, as in "Trade date" or "orderDate", names a unit of time.
func mentionsTime(heading string) bool {
	words := strings.FieldsFunc(fold(heading), func(r rune) bool { return !unicode.IsLetter(r) })
	return timeNamed(heading) != noTime || strings.HasSuffix(heading, "Date") || strings.HasSuffix(heading, "Time") ||
		slices.ContainsFunc(words, func(word string) bool { return len(word) > 2 && timeNamed(word) != noTime })
}

// monthNamed returns the month whose names alone begin with a word of three letters or more, or 0.
func monthNamed(word string) int {
	found := 0
	for i := 0; i < len(monthNames) && len(word) >= 3; i++ {
		if strings.HasPrefix(monthNames[i], word) || strings.Contains(monthNames[i], " "+word) {
			if found != 0 {
				return 0
			}
			found = i + 1
		}
	}
	return found
}

func isWeekday(word string) bool {
	return len(word) >= 3 && word != "mar" && slices.ContainsFunc(weekdayNames, func(name string) bool { return strings.HasPrefix(name, word) })
}

// weekdayNamed returns the day of a word that isWeekday.
func weekdayNamed(word string) time.Weekday {
	return time.Weekday((slices.IndexFunc(weekdayNames, func(name string) bool { return strings.HasPrefix(name, word) }) + 1) % 7)
}

// unitMarked returns the unit that a word beside a number names, as in "W10" or "week 10".
func unitMarked(word string) timeUnit {
	switch word {
	case "w", "cw":
		return weeks
	case "q":
		return quarters
	case "cy":
		return years
	}
	return timeNamed(word)
}

func (l *Loader) isTimeSet(set int) bool { return mentionsTime(l.schema.Sets[set].Name) }

// isGap reports whether a cell is blank or says that its value is missing.
func isGap(cell string) bool {
	return cell == "" || len(cell) <= 8 && slices.Contains(gapWords, strings.ToLower(cell))
}

func isUnit(cell string) bool {
	bracketed := len(cell) > 2 && (cell[0] == '(' && cell[len(cell)-1] == ')' || cell[0] == '[' && cell[len(cell)-1] == ']')
	first, _, _ := strings.Cut(cell, "/")
	n, priced := splitNumeral("1 " + first)
	return bracketed || priced && n.currency != "" || slices.Contains(unitWords, strings.ToLower(first))
}

// isUnnamed reports whether a heading is blank, or what pandas and R put in the place of a blank one.
func isUnnamed(heading string) bool {
	key := headingKey(heading)
	return key == "" || strings.HasPrefix(key, "unnamed:") || key == "...1"
}

func namesIndex(heading string) bool {
	key := fold(heading)
	return isUnnamed(heading) || slices.Contains(indexWords, strings.TrimSuffix(strings.ReplaceAll(headingKey(heading), ".", ""), "#")) ||
		strings.HasSuffix(key, " id") || strings.HasSuffix(key, " code") || strings.HasSuffix(strings.TrimSuffix(key, "."), " no")
}
