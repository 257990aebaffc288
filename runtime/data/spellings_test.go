package data_test

import "testing"

func TestDashForCents(t *testing.T) {
	exports := map[string]export{"half a franc": {"w.csv: item;want\ntea;Fr. -.50", "error: write the number alone"}}
	for cell, want := range map[string]string{
		"400.-": "400", "Fr. 400.–": "400", "400,-": "400", "400,-- €": "400", "400:-": "400", "1.200,-": "1200", "1'200.—": "1200", "-400.-": "-400", "400-": "-400",
	} {
		exports[cell] = export{"w.csv: item;want\ntea;" + cell, "Item[tea] Want[" + want + "]"}
	}
	checkExports(t, exports)
}

func TestPartsOfDates(t *testing.T) {
	const days, weeks = "a.csv: day,price\n2031-03-13,1\n2031-03-14,2", "a.csv: day,price\n2031-W10,1\n2031-W11,2"
	const byWeek = "Day[2031-W10 2031-W11] Price[1 2] Visits[7 9]"
	exports := map[string]export{
		"weeks":         {weeks, "b.csv: Wk,visits\n11,9\n10,7", byWeek},
		"year and week": {weeks, "b.csv: Year,Week,visits\n2031,11,9\n2031,10,7", byWeek},
		"other weeks":   {weeks, "b.csv: Wk,visits\n21,9\n20,7", "error: are not those of"},
		"shifted":       {"a.csv: Date,price\n2031-03-13,1\n2031-03-14,2", "b.csv: Datum,visits\n14.03.,7\n15.03.,9", `error: "15.03." is not a member`},
		"lost zeros":    {"a.csv: item,want\n00123,1\n00456,2", "b.csv: Part No,cap\n456,9\n123,7", "Item[00123 00456] Want[1 2] Cap[7 9] | leading zeros"},
		"some labels":   {"a.csv: item,want\ntea,1\nbun,2\npie,3", "b.csv: name,cap\npie,9\nx,7\ny,8", "error: seems to hold the labels"},
	}
	for _, c := range [][2]string{{"14.03.", "13.03."}, {"310314", "310313"}, {"14-Mar", "13-Mar"}, {"3/14", "3/13"}, {"14032031", "13032031"}, {"Fri", "Thu"}} {
		exports[c[0]] = export{days, "b.csv: Date,visits\n" + c[0] + ",9\n" + c[1] + ",7", "Day[2031-03-13 2031-03-14] Price[1 2] Visits[7 9]"}
	}
	checkExports(t, exports)
}

func TestColumnsAndRowsThatAreNoMembers(t *testing.T) {
	const sold = "Day[mon tue wed] Item[tea cake] Sold[[12 31] [19 41] [15 28]]"
	checkExports(t, map[string]export{
		"months":       {"sold=s.csv: Kausi,a\n11.2030,2\n12.2030,4\n01.2031,3", "Day[11.2030 12.2030 01.2031] Item[a] Sold[[2] [4] [3]]"},
		"a store":      {"sold=s.csv: day,Store,tea,cake\nmon,47,12,31\ntue,47,19,41\nwed,47,15,28", sold},
		"a constant":   {"sold=s.csv: day,Butik,tea\nmon,47,12\ntue,47,19\nwed,47,15", "Day[mon tue wed] Item[Butik tea] Sold[[47 12] [47 19] [47 15]] | one number throughout"},
		"a sum":        {"sold=s.csv: day,tea,cake,Yhteensä\nmon,12,31,43\ntue,19,41,60\nwed,15,28,43\nKaikki,46,100,146", sold + " | left out"},
		"a mean":       {"sold=s.csv: day,tea,cake\n2030,6,4\n2031,8,6\nØ,7,5", "Day[2030 2031] Item[tea cake] Sold[[6 4] [8 6]] | left out"},
		"sums by luck": {"sold=s.csv: day,a,b,c\nmon,10,20,30\ntue,20,40,60", "Day[mon tue] Item[a b c] Sold[[10 20 30] [20 40 60]]"},
	})
}

func TestOtherLayouts(t *testing.T) {
	const table = "item,want\ntea,30\ncake,8"
	checkExports(t, map[string]export{
		"fiscal years":     {"sold=s.csv: Product,2031/32,2032/33\ntea,4,6\ncake,2,4", "Day[2031/32 2032/33] Item[tea cake] Sold[[4 2] [6 4]]"},
		"weekdays across":  {"sold=s.csv: Product,mon,tue\ntea,4,6\ncake,2,4", week},
		"R's table":        {"sold=s.txt: tea cake\n2030 4 2\n2031 6 4", "Day[2030 2031] Item[tea cake] Sold[[4 2] [6 4]]"},
		"a setting above":  {"w.csv: Room:,900\n\n" + table, wants + " Room900"},
		"in one cell":      {"w.csv: Room (m2) = 900\n" + table, wants + " Room900"},
		"a setting below":  {"w.csv: " + table + "\n\nroom,900", wants + " Room900"},
		"a mention":        {"w.csv: Room for 2031\n" + table, wants + " | is not read as the param room"},
		"pandas' columns":  {`w.json: {"item":{"0":"tea","1":"cake"},"want":{"0":30,"1":8}}`, wants},
		"pandas' index":    {`w.json: {"tea":{"want":30},"cake":{"want":8}}`, wants},
		"pandas' split":    {`w.json: {"columns":["item","want"],"index":[0,1],"data":[["tea",30],["cake",8]]}`, wants},
		"pandas' table":    {`w.json: {"schema":{},"data":[{"item":"tea","want":30},{"item":"cake","want":8}]}`, wants},
		"a pandas' matrix": {`sold=s.json: {"tea":{"mon":4,"tue":6},"cake":{"mon":2,"tue":4}}`, week},
	})
}
