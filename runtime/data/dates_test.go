package data_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/runtime/data"
)

// spellings writes dates with package time, which so is the judge of what they mean.
func spellings() []func(time.Time) string {
	all := []func(time.Time) string{
		func(t time.Time) string { return fmt.Sprint(t.Unix()) },
		func(t time.Time) string { return fmt.Sprint(t.UnixMilli()) },
		func(t time.Time) string { return fmt.Sprint(t.UnixNano()) },
		func(t time.Time) string { return fmt.Sprint(t.Unix()/86400 + 25569) },
		func(t time.Time) string { return fmt.Sprintf("%d年%d月%d日", t.Year(), t.Month(), t.Day()) },
	}
	for _, layout := range []string{
		time.DateOnly, time.DateTime, time.RFC3339, "2006-01-02T15:04:05.000", "2006-01-02 15:04:05-05:00", "2006/01/02", "2006.1.2", "20060102", "20060102.0",
		"20060102T150405Z", "02/01/2006", "1/2/2006", "02.01.2006", "2.1.06", "01-02-06", "1/2/2006 3:04:05 PM", "2 Jan 2006", "02-Jan-06", "02Jan2006",
		"January 2, 2006", "Monday, 2 January 2006", time.ANSIC, time.RFC1123,
	} {
		all = append(all, func(t time.Time) string { return t.Format(strings.Replace(layout, "-05:00", "-07:00", 1)) })
	}
	return all
}

// Whatever the spellings, the headings and the order, rows meet on their own date or the load fails.
func TestDatesMatchByMeaning(t *testing.T) {
	matched := 0
	rapid.Check(t, func(t *rapid.T) {
		start := time.Date(rapid.IntRange(1990, 2050).Draw(t, "year"), 1, rapid.IntRange(1, 365).Draw(t, "day"), 0, 0, 0, 0, time.UTC)
		offsets := rapid.SliceOfNDistinct(rapid.IntRange(0, 40), 2, 8, rapid.ID).Draw(t, "offsets")
		shift := rapid.SampledFrom([]int{0, 0, 0, 1, 365}).Draw(t, "shift")
		file := func(param string, offsets []int, shift int) string {
			spell := rapid.SampledFrom(spellings()).Draw(t, "spelling")
			text := fmt.Sprintf("%s.csv: %s;%[1]s", param, rapid.SampledFrom(labels{"day", "Date", "Trade date"}).Draw(t, "heading"))
			for _, offset := range offsets {
				text += fmt.Sprintf("\n%s;%d", spell(start.AddDate(0, 0, offset+shift)), offset)
			}
			return text
		}
		var p cafe
		_, err := loadInto(&p, data.Format{}, labels{file("price", offsets, 0), file("visits", rapid.Permutation(offsets).Draw(t, "order"), shift)})
		switch {
		case err == nil && (shift != 0 || !slices.Equal(p.Price, p.Visits)):
			t.Fatalf("paired wrongly: %v", p)
		case err != nil && shift == 0 && !strings.Contains(err.Error(), "--dates"):
			t.Fatal(err)
		case err == nil:
			matched++
		}
	})
	if matched < 20 {
		t.Errorf("only %d pairs of files were matched", matched)
	}
}

func TestDates(t *testing.T) {
	const (
		iso    = "p.csv: day,price\n2031-01-02,1\n2031-01-03,10"
		dated  = "p.csv: Date,price\n2031-01-02,1\n2031-01-03,10"
		both   = "Day[2031-01-02 2031-01-03] Price[1 10] Visits[5 6]"
		spring = "p.csv: day,price\n2031-03-04,1\n2031-04-03,10"
		either = "v.csv: day,visits\n03/04/2031,2\n04/03/2031,5"
		months = "p.csv: day,price\n2031-01,1\n2031-02,10"
	)
	checkExports(t, map[string]export{
		"either way":        {spring, either, "error: --dates dmy or --dates mdy"},
		"day first":         {"--dates dmy", spring, either, "Day[2031-03-04 2031-04-03] Price[1 10] Visits[5 2] | quiet"},
		"month first":       {"--dates mdy", spring, either, "Day[2031-03-04 2031-04-03] Price[1 10] Visits[2 5] | quiet"},
		"only one way fits": {iso, "v.csv: day,visits\n01/03/2031,6\n01/02/2031,5", both + " | read as mdy"},
		"the file wins": {"--dates mdy", "p.csv: day,price\n2031-01-02,1\n2031-01-13,10", "v.csv: day,visits\n13/01/2031,6\n02/01/2031,5",
			"Day[2031-01-02 2031-01-13] Price[1 10] Visits[5 6] | quiet"},
		"open in two spellings":                   {"p.csv: day,price\n03.04.2031,1\n04.03.2031,10", either, "error: --dates"},
		"open in one spelling":                    {"p.csv: day,price\n4/3/2031,1\n3/4/2031,10", either, "Day[4/3/2031 3/4/2031] Price[1 10] Visits[5 2]"},
		"a sparse table that could be either day": {spring, "v.csv: day,item,promo\n03/04/2031,tea,1", "error: --dates"},
		"other languages":                         {iso, "v.csv: day,visits\n3. Januar 2031,6\n2 de enero de 2031,5", both},
		"ordinals":                                {iso, "v.csv: day;visits\nJan 3rd, 2031;6\n2nd of Jan. 2031;5", both},
		"local midnight":                          {iso, "v.csv: day,visits\n2031-01-03 00:00:00-05:00,6\n2031-01-02 00:00:00-05:00,5", both + " | quiet"},
		"another hour":                            {iso, "v.csv: day,visits\n2031-01-03 16:00,6\n2031-01-02 16:00,5", "error: is not a member of day"},
		"zones": {"p.csv: day,price\n2031-01-02T10:00Z,1\n2031-01-02T11:00Z,10", "v.csv: day,visits\n2031-01-02 12:00 CET,6\n2031-01-02T05:00-05:00,5",
			"Day[2031-01-02T10:00Z 2031-01-02T11:00Z] Price[1 10] Visits[5 6] | quiet"},
		"times alone":      {"p.csv: day,price\n09:00,1\n13:00,10", "v.csv: day,visits\n1:00 PM,6\n9:00:00,5", "Day[09:00 13:00] Price[1 10] Visits[5 6]"},
		"months":           {months, "v.csv: day,visits\nFeb-31,6\n2031M01,5", "Day[2031-01 2031-02] Price[1 10] Visits[5 6] | quiet"},
		"months as codes":  {months, "v.csv: day,visits\n203102,6\n203101,5", "Day[2031-01 2031-02] Price[1 10] Visits[5 6] | quiet"},
		"ends of months":   {months, "v.csv: day,visits\n2031-02-28,6\n2031-01-31,5", "Day[2031-01 2031-02] Price[1 10] Visits[5 6] | last day"},
		"quarters":         {"p.csv: day,price\n2031Q1,1\n2031Q2,10", "v.csv: day,visits\nQ2 2031,6\n2031-Q1,5", "Day[2031Q1 2031Q2] Price[1 10] Visits[5 6]"},
		"weeks":            {"p.csv: day,price\n2031-W01,1\n2031-W02,10", "v.csv: day,visits\n2031-01-06,6\n2030-12-30,5", "Day[2031-W01 2031-W02] Price[1 10] Visits[5 6]"},
		"JSON and --set":   {iso, `v.json: {"visits": {"3 Jan 2031": 6, "2031/01/02": 0}}`, "--set visits[20310102]=5", both},
		"mixed in a table": {"s.csv: day,item,sold\n2031-01-02,a,1\n2031-01-02 00:00,b,2", "Day[2031-01-02] Item[a b] Sold[[1 2]]"},
		"twice in a list":  {"p.csv: day,price\n2031-01-02,1\n2 Jan 2031,2", "error: is a duplicate"},
		"codes stay text":  {"w.csv: item,want\n1.2.10,1\n01.02.10,2", "Item[1.2.10 01.02.10] Want[1 2]"},

		"unnamed, in another order": {dated, "v.csv: When,visits\n3 Jan 2031,6\n2 Jan 2031,5", "Price[1 10] Visits[5 6] | matched with those of p.csv"},
		"unnamed, another month":    {dated, "v.csv: Date,visits\n2031-02-02,5\n2031-02-03,6", `error: "2031-02-02" is not a member`},
		"unnamed, one day short":    {dated, "v.csv: Date,visits\n2031-01-02,5", `error: no value for visits[2] ("2031-01-03", from p.csv, row 3`},
		"unnamed first":             {"v.csv: Date,visits\n2031-02-02,5\n2031-02-03,6", iso, `error: "2031-02-02" is not a member`},
		"unnamed, under other labels": {`d.json: {"day": ["a", "b"]}`, dated, "v.csv: Date,visits\n2031-02-02,5\n2031-02-03,6",
			`error: "2031-02-02" is not a member`},
		"unnamed weeks":    {"p.csv: Week,price\n1,1\n2,10", "v.csv: Week,visits\n2,5\n3,6", `error: "3" is not a member`},
		"unnamed weekdays": {"p.csv: When,price\nmon,1\ntue,10", "v.csv: When,visits\nwed,5\nthu,6", `error: "wed" is not a member`},
		"years and months": {"p.csv: Year,Month,price\n2030,1,1\n2030,2,10", "v.csv: Year,Month,visits\n2031,1,5\n2031,2,6", `error: "2031-01" is not a member`},
		"repeated alike":   {"p.csv: Date,price\n2031-01-02,1\n2031-01-02,10", "v.csv: Date,visits\n2 Jan 2031,5\n2 Jan 2031,6", "Price[1 10] Visits[5 6]"},
		"repeated otherwise": {"p.csv: Date,price\n2031-01-02,1\n2031-01-02,10\n2031-01-03,7", "v.csv: Date,visits\n2031-01-02,5\n2031-01-03,6\n2031-01-03,6",
			"error: differ row by row"},
		"dates that describe items": {"w.csv: sku,launch date,want\na,2031-01-02,1\nb,2030-01-01,2", "c.csv: sku,checked,cap\na,2031-05-05,3\nb,2031-05-06,4",
			"Want[1 2] Cap[3 4]"},

		"newest first":               {"price=p.csv: Date,Close\n2031-01-04,4\n2031-01-03,2", "Day[2031-01-04 2031-01-03] Price[4 2] | run backwards"},
		"newest first, unnamed":      {"p.csv: Date,price\n4 Jan 2031,4\n3 Jan 2031,2", "Price[4 2] | run backwards"},
		"shuffled":                   {"p.csv: day,price\n20310103,4\n20310102,2\n20310104,3", "Day[20310103 20310102 20310104] Price[4 2 3] | not in order"},
		"only the first file orders": {iso, "v.csv: day,visits\n2031-01-03,6\n2031-01-02,5", both + " | quiet"},
	})
}

func TestGapsAndRepeats(t *testing.T) {
	const (
		gaps     = "sold=s.csv: date,oil,gas\n2031-01-05,,\n2031-01-06,2,5\n2031-01-07,NA,70\n2031-01-08,4,9\n2031-01-09,.,#N/A"
		receipts = "s.csv: day,item,sold,cap\nmon,tea,1,7\nmon,tea,3,7\nmon,cake,2,8\nmon,tea,8,7"
		drop     = "--missing drop"
	)
	checkExports(t, map[string]export{
		"refused":                           {gaps, "error: row 2, column B (oil): the value is missing; --missing drop"},
		"dropped":                           {drop, gaps, "Day[2031-01-06 2031-01-08] Item[oil gas] Sold[[2 5] [4 9]] | left out 3 rows"},
		"a typo":                            {drop, "p.csv: price\n1\n1o", `error: "1o" is not a finite number`},
		"none left":                         {drop, "p.csv: day,price\nmon,\ntue,n/a", "error: leaves none"},
		"filled in":                         {drop, "p.csv: day,price\nmon,\ntue,2", "--set price[mon]=1", "Day[mon tue] Price[1 2] | quiet"},
		"JSON null":                         {drop, `p.json: {"price": [1, null, 3], "visits": [4, 5, 6]}`, "Day[1 3] Price[1 3] Visits[4 6] | left out 1 row"},
		"null alone":                        {`p.json: {"price": [1, null, 3]}`, "error: --missing drop"},
		"rows without labels stay together": {drop, "p.csv: price\n1\nNA\n3", "v.csv: visits\n4\n5\nNA", "Day[1] Price[1] Visits[4] | left out 2 rows"},
		"the dates that both have": {drop, "p.csv: day,price\n2031-01-02,1\n2031-01-03,2\n2031-01-04,3", "v.csv: day,visits\n3 Jan 2031,5\n4 Jan 2031,6\n5 Jan 2031,7",
			"Day[2031-01-03 2031-01-04] Price[2 3] Visits[5 6] | left out 1 value of visits | left out 1 row"},
		"the same, unnamed": {drop, "p.csv: Date,price\n2031-01-02,1\n2031-01-03,2", "v.csv: Date,visits\n2031-01-03,5\n2031-01-04,6", "Day[2] Price[2] Visits[5]"},
		"no date in common": {drop, "p.csv: day,price\n2031-01-02,1", "v.csv: day,visits\n2031-02-02,5", "error: is not a member"},
		"a misspelled item": {drop, "w.csv: item,want\ntea,1\ncake,2", "c.csv: item,cap\ntee,1\ncake,2", `error: "tee" is not a member`},
		"a pair is absent":  {"s.csv: day,item,sold\nmon,a,4\nmon,b,2\ntue,a,6", "error: `param sold[day, item] = 0`, fills the gaps, and --missing drop"},
		"its day goes":      {drop, "s.csv: item,day,sold\na,mon,4\nb,mon,2\na,tue,6\na,wed,\nb,wed,1", "Day[mon] Item[a b] Sold[[4 2]] | left out 2 rows"},
		"a default fills":   {drop, "s.csv: day,item,promo\nmon,a,4\nmon,b,", "Day[mon] Item[a b] Promo[[4 NaN]] | default applies"},

		"repeats refused":      {receipts, "error: --repeats sum"},
		"summed":               {"--repeats sum", receipts, "Day[mon] Item[tea cake] Cap[7 8] Sold[[12 2]] | quiet"},
		"averaged":             {"--repeats mean", receipts, "Day[mon] Item[tea cake] Cap[7 8] Sold[[4 2]] | quiet"},
		"in a list":            {"price=p.csv: When,Paid\nmon,1\nmon,2", "error: --repeats sum"},
		"by an unnamed column": {"--repeats sum", "p.csv: Date,price\n2031-01-02,1\n2031-01-02,2", "Day[2031-01-02] Price[3]"},
		"in a matrix":          {"--repeats sum", "sold=s.csv: Date,a,b\n2031-01-02,1,2\n2031-01-03,3,4\n2 Jan 2031,5,6", "Day[2031-01-02 2031-01-03] Item[a b] Sold[[6 8] [3 4]]"},
		"over a free index":    {"--repeats sum", "w.csv: day,item,want\nmon,a,1\ntue,a,2", "Item[a] Want[3]"},
		"with gaps":            {drop, "--repeats mean", "p.csv: day,price\nmon,1\nmon,\nmon,3", "Day[mon] Price[2] | left out 1 value"},
		"an unknown rule":      {"--repeats max", "p.csv: price\n1", "error: --repeats takes error or sum or mean"},
	})
}
