package data_test

import "testing"

const (
	week   = "Day[mon tue] Item[tea cake] Sold[[4 2] [6 4]]"
	dated  = "Day[2031-01-02 2031-01-03] Item[oil gas] Sold[[2 5] [4 9]]"
	prices = "Day[2031-01-02 2031-01-03] Price[42 46]"
	wants  = "Item[tea cake] Want[30 8]"
)

func TestKeyColumns(t *testing.T) {
	exports := map[string]export{
		"pandas":              {"sold=s.csv: ,Date,oil,gas\n0,2031-01-02,2,5\n1,2031-01-03,4,9", dated},
		"pandas twice":        {"sold=s.csv: ,Unnamed: 0,When,oil,gas\n0,7,2031-01-02,2,5\n1,3,2031-01-03,4,9", dated},
		"reset index":         {"sold=s.csv: index,weekday,tea,cake\n0,mon,4,2\n1,tue,6,4", week},
		"R":                   {"sold=s.csv: \"\",\"day\",\"tea\",\"cake\"\n\"1\",\"mon\",4,2\n\"2\",\"tue\",6,4", week},
		"R read back":         {"sold=s.csv: X,tea,cake\n1,4,2\n2,6,4", "Day[1 2] Item[tea cake] Sold[[4 2] [6 4]]"},
		"R's short header":    {"sold=s.csv: \"tea\",\"cake\"\n\"1\",4,2\n\"2\",6,4", "Day[1 2] Item[tea cake] Sold[[4 2] [6 4]] | one cell short"},
		"R's table":           {"sold=s.txt: \"tea\" \"cake\"\n\"mon\" 4 2\n\"tue\" 6 4", week},
		"rownames in a list":  {"price=p.csv: rownames,time,value\n1,2031-01-02,42\n2,2031-01-03,46", prices},
		"decimal commas":      {"want=w.csv: name,units\ntea,1,5\ncake,2,5", "error: more cells than the header"},
		"dates last":          {"sold=s.csv: oil,gas,When\n2,5,2031-01-02\n4,9,2031-01-03", dated},
		"codes last":          {"sold=s.csv: a,b,stamp\n2,5,20310102\n4,9,20310103", "Day[20310102 20310103] Item[a b] Sold[[2 5] [4 9]]"},
		"weekday and date":    {"sold=s.csv: Weekday,Date,oil,gas\nThu,2031-01-02,2,5\nFri,2031-01-03,4,9", dated},
		"date and its parts":  {"sold=s.csv: Date,Year,Month,oil,gas\n2031-01-02,2031,1,2,5\n2031-01-03,2031,1,4,9", dated},
		"year, month and day": {"sold=s.csv: Year,Month,Day,oil,gas\n2031,1,2,2,5\n2031,2,2,4,9", "Day[2031-01-02 2031-02-02] Item[oil gas] Sold[[2 5] [4 9]]"},
		"year and month":      {"sold=s.csv: Year,Month,a\n2030,Dec,2\n2031,Jan,4", "Day[2030 Dec 2031 Jan] Item[a] Sold[[2] [4]]"},
		"date and hour":       {"sold=s.csv: Date,Hour,a\n2031-01-02,1,2\n2031-01-02,2,4", "Day[2031-01-02 01:00 2031-01-02 02:00] Item[a] Sold[[2] [4]]"},
		"a series":            {"price=p.csv: ,0\nmon,4\ntue,6", "Day[mon tue] Price[4 6] | quiet"},
		"a named index":       {"price=p.csv: Date,0\n2031-01-02,42\n2031-01-03,46", prices},
		"codes among remarks": {"sold=s.csv: item,id,dept,launched,d_1,d_2\ntea,7,A_1,2030-01-01,4,6\ncake,3,A_2,2030-01-01,2,4", "Day[d_1 d_2] Item[tea cake] Sold[[4 2] [6 4]]"},
		"dates across":        {"sold=s.csv: Product,2031-01-02,2031-01-03\noil,2,4\ngas,5,9", dated + " | the header has dates"},
		"an empty column":     {"sold=s.csv: day,tea,cake,notes\nmon,4,2,\ntue,6,4,", week + ` | unused column: "notes"`},
		"values with units":   {"sold=s.csv: day,tea,cake\nmon,4,2 kg\ntue,6,4 kg", `error: "2 kg" is not a finite number`},

		"irregular days":        {"sold=s.csv: caldt,a\n20310320,2\n20301230,4", "Day[20310320 20301230] Item[a] Sold[[2] [4]] | read as dates"},
		"irregular times":       {"sold=s.csv: at,a\n1925078400,2\n1925168401,4", "Day[1925078400 1925168401] Item[a] Sold[[2] [4]] | read as dates"},
		"fractions of years":    {"sold=s.csv: time,a\n1949,2\n1949.083,4", "Day[1949 1949.083] Item[a] Sold[[2] [4]]"},
		"numbers after remarks": {"sold=s.csv: item,store,code,mon,tue\ntea,north,1001,4,6\ncake,north,1002,2,4", week},
		"counts are values":     {"sold=s.csv: a,b\n1,5\n2,6\n3,7", "Item[a b] Sold[[1 5] [2 6] [3 7]] | counts up"},
		"prices are values":     {"sold=s.csv: a,b\n2031,5\n1987,6\n2044,7", "Item[a b] Sold[[2031 5] [1987 6] [2044 7]] | quiet"},
		"sizes are values":      {"sold=s.csv: a,b\n1300000000,5\n1310000000,6", "Item[a b] Sold[[1.3e+09 5] [1.31e+09 6]] | quiet"},
		"tickers are values":    {"sold=s.csv: T,X,WK\n25,31,60.5\n26,30,61", "Item[T X WK] Sold[[25 31 60.5] [26 30 61]] | quiet"},
		"states are values":     {"sold=s.csv: day,ID,NO,MO\nmon,4,2,1\ntue,6,3,2", "Day[mon tue] Item[ID NO MO] Sold[[4 2 1] [6 3 2]] | quiet"},
		"a blank heading":       {"sold=s.csv: day,,cake\nmon,4,2\ntue,6,4", "error: the label is blank"},
		"spans are values":      {"sold=s.csv: hours,days\n8,5\n12,3", "Item[hours days] Sold[[8 5] [12 3]] | quiet"},
		"listed members":        {"--set item=Year,b", "sold=s.csv: Year,b\n2030,5\n2031,6", "Item[Year b] Sold[[2030 5] [2031 6]]"},
	}
	for _, keys := range [][2]string{
		{"203011", "203012"}, {"203012", "203101"}, {"20301230", "20301231"}, {"20301231", "20310102"}, {"2030", "2031"}, {"47849", "47850"},
		{"1925078400", "1925164800"}, {"1925078400000", "1925082000000"}, {"2031010200", "2031010201"}, {"203011.0", "203012.0"},
	} {
		for _, heading := range []string{"key0", "Period", "timestamp"} {
			exports[heading+" "+keys[0]+" "+keys[1]] = export{"sold=s.csv: " + heading + ",oil,gas\n" + keys[0] + ",2,5\n" + keys[1] + ",4,9",
				"Day[" + keys[0] + " " + keys[1] + "] Item[oil gas] Sold[[2 5] [4 9]]"}
		}
	}
	checkExports(t, exports)
}

func TestHeaders(t *testing.T) {
	const (
		quotes = "p.csv: Price,Close,High\nTicker,OIL,OIL\nDate,,\n2031-01-02,42,55\n2031-01-03,46,57"
		pair   = "p.csv: Price,Close,Close,High,High\nTicker,oil,gas,oil,gas\nDate,,,,\n2031-01-02,2,5,3,6\n2031-01-03,4,9,5,10"
	)
	checkExports(t, map[string]export{
		"which column":          {"price=" + quotes, "error: --column price=Close/OIL"},
		"which table column":    {quotes, "error: --column"},
		"one column":            {"--column price=close", "price=" + quotes, prices},
		"one column of a table": {"--column price=Close", quotes, "Price[42 46]"},
		"which group":           {"sold=" + pair, "error: --column sold=Close"},
		"a group":               {"--column sold=Close", "sold=" + pair, dated + " | read from row 2"},
		"one of a group":        {"--column price=gas/High", "price=" + pair, "Day[2031-01-02 2031-01-03] Price[6 10]"},
		"which of a group":      {"--column price=High", "price=" + pair, "error: --column price=High/oil"},
		"a group in the lower row": {"--column sold=Close", "sold=p.csv: ,oil,oil,gas,gas\n,Close,High,Close,High\nDate,,,,\n2031-01-02,2,3,5,6\n2031-01-03,4,5,9,10",
			dated},
		"merged groups":        {"--column sold=Close", "sold=p.csv: ,High,,Close,\nDate,oil,gas,oil,gas\n2031-01-02,3,6,2,5\n2031-01-03,5,10,4,9", dated},
		"numbers as tickers":   {"sold=p.csv: Price,Close,Close\nTicker,7203,6758\nDate,,\n2031-01-02,2,5", "Day[2031-01-02] Item[7203 6758] Sold[[2 5]]"},
		"names of both axes":   {"sold=s.csv: item,tea,cake\nday,,\nmon,4,2\ntue,6,4", week},
		"groups above":         {"sold=s.csv: ,Drinks,Food\nday,tea,cake\nmon,4,2\ntue,6,4", week},
		"groups above years":   {"sold=s.csv: ,Sales,Sales\nitem,2030,2031\ntea,4,6\ncake,2,4", "Day[2030 2031] Item[tea cake] Sold[[4 2] [6 4]]"},
		"units below":          {"sold=s.csv: day,tea,cake\n,cups,slices\nmon,4,2\ntue,6,4", week + " | rows 1 to 2 are read as the header"},
		"no units":             {"w.csv: item,want\n,-\ntea,30\ncake,8", wants + " | rows 1 to 2"},
		"units in a table":     {"w.csv: item,want\ntext,(kg)\ntea,30\ncake,8", wants + " | rows 1 to 2"},
		"a wrong first value":  {"w.csv: item,want\ntea,many\ncake,8", `error: "many" is not a finite number`},
		"a closed first day":   {"sold=s.csv: day,tea,cake\nmon,shut,shut\ntue,6,4", `error: "shut" is not a finite number`},
		"an empty first day":   {"sold=s.csv: day,tea,cake\nmon,,\ntue,6,4", "error: the value is missing"},
		"details of an export": {"want=w.csv: Report,Stock\nYear,2031\n\nname,units\ntea,30\ncake,8", wants},
		"details in words":     {"want=w.csv: Report,Stock\nBy,Buying\n\nname,units\ntea,30\ncake,8", wants},
		"none, by its dates":   {"price=p.csv: 2031-01-02,42\n2031-01-03,46", prices + " | no header"},
		"none, unsaid":         {"price=p.csv: 42.5\n46", "error: --header none"},
		"none":                 {"--header none", "sold=s.csv: 4,2\n6,4", "want=w.csv: name,units\ntea,30\ncake,8", "Item[tea cake] Want[30 8] Sold[[4 2] [6 4]]"},

		"long with a date":              {"s.csv: Date,Item,Sold\n2031-01-02,oil,2\n2031-01-02,gas,5\n2031-01-03,oil,4\n2031-01-03,gas,9", dated + ` | "Date" is taken`},
		"long with no names":            {"sold=s.csv: ,Ticker,Date,Close\n0,oil,2031-01-02,2\n1,gas,2031-01-02,5\n2,oil,2031-01-03,4\n3,gas,2031-01-03,9", dated},
		"long, which values":            {"sold=s.csv: day,item,Paid,Qty\nmon,tea,40,4\nmon,cake,16,2", "error: --column sold=HEADING"},
		"long, which of two":            {"--repeats mean", "sold=s.csv: Date,Ticker,Open,Close\nmon,a,1,2\nmon,b,1,5\ntue,a,1,4\ntue,b,1,9", "error: --column sold=HEADING"},
		"long with codes":               {"sold=s.csv: date,sku,qty\nmon,101,4\nmon,102,2\ntue,101,6\ntue,102,4", "Day[mon tue] Item[101 102] Sold[[4 2] [6 4]]"},
		"two rows that could be labels": {"sold=s.csv: ,Drinks,Food\n,tea,cake\nmon,4,2\ntue,6,4", week + " | read from row 2"},
		"long, which labels":            {"s.csv: day,Shop,Product,sold\nmon,north,tea,4", "error: --column item=HEADING"},
		"long, all chosen":              {"--column day=A", "--column item=B", "--column sold=C", "s.csv: A,B,sold,C\nmon,tea,0,4\nmon,cake,0,2\ntue,tea,0,6\ntue,cake,0,4", week},
		"an outline":                    {"s.csv: day,item,sold\nmon,tea,4\n,cake,2\ntue,tea,6\n,cake,4", week + " | read as the label above"},
		"chosen members":                {"--column sold=tea", "--column sold=cake", "sold=s.csv: day,tea,rain,cake\nmon,4,0,2\ntue,6,1,4", week},
		"a heading not there":           {"--column want=Unit", "w.csv: item,want,Units\ntea,1,2", `error: no table has a column with that heading; did you mean "Units"?`},
		"a name not there":              {"--column wants=Units", `error: did you mean "want"?`},
		"names and values":              {"s.csv: setting,value\nroom,90\nowner,me", `Room90 | unused rows: "owner"`},
		"one number":                    {"room=s.csv: litres\n90", "Room90"},
	})
}

func TestMargins(t *testing.T) {
	checkExports(t, map[string]export{
		"sums":                {"sold=s.csv: day,tea,cake,All\nmon,4,2,6\ntue,6,4,10\nAll,10,6,16", week + ` | columns of totals or averages, "All" | rows of totals`},
		"means":               {"sold=s.csv: day,tea,cake,Average\nmon,4,2,3\ntue,6,4,5\nMean,5,3,4", week},
		"first":               {"sold=s.csv: day,Total,tea,cake\nTotal,16,10,6\nmon,6,4,2\ntue,10,6,4", week},
		"statistics":          {"sold=s.csv: day,tea,cake\nmon,4,2\ntue,6,4\n\nSum:,10,6\nMin,4,2\nMax,6,4", week},
		"rounded":             {"w.csv: item,want\na,1\nb,1\nc,2\nAvg.,1.33", "Item[a b c] Want[1 1 2]"},
		"other words":         {"w.csv: item,want\ntea,30\ncake,8\nGesamtergebnis,38", wants},
		"no label":            {"w.csv: item,want\ntea,30\ncake,8\n,38", wants},
		"no column of labels": {"w.csv: name,want\ntea,30\ncake,8\nTotal,38", "Want[30 8]"},
		"subtotals":           {"w.csv: item,want\ntea,30\ncake,8\nHot total,38\nice,5\nCold total,5\nGrand Total,43", "Item[tea cake ice] Want[30 8 5]"},
		"long":                {"s.csv: day,item,sold\nmon,tea,4\nmon,cake,2\nmon,All,6\ntue,tea,6\ntue,cake,4\ntue,All,10\nAll,tea,10\nAll,cake,6\nTotal,,16", week},
		"below codes":         {"sold=s.csv: ym0,a\n203011,1\n203012,2\nTotal,3", "Day[203011 203012] Item[a] Sold[[1] [2]]"},
		"a weighted mean":     {"w.csv: item,want\ntea,30\ncake,8\nAll,12", "error: --margins drop leaves it out"},
		"a median":            {"w.csv: item,want\na,1\nb,2\nc,9\nMedian,2", "error: --margins drop"},
		"dropped":             {"--margins drop", "w.csv: item,want\ntea,30\ncake,8\nAll,12", wants},
		"kept":                {"--margins keep", "w.csv: item,want\ntea,30\nTotal,30", "Item[tea Total] Want[30 30] | quiet"},
		"listed":              {"--set item=tea,Total", "w.csv: item,want\ntea,30\nTotal,30", "Item[tea Total] Want[30 30] | quiet"},
		"a ticker":            {"sold=s.csv: day,AIG,AXP,ALL\nmon,4,9,5", "Day[mon] Item[AIG AXP ALL] Sold[[4 9 5]] | read as a member"},
		"names":               {"w.csv: item,want\nlow,1\naverage,2\nhigh,3\nMax,3", "Item[low average high Max] Want[1 2 3 3] | quiet"},
		"a brand":             {"w.csv: item,want\noats,1\nAll Bran,2\nrye,5", "Item[oats All Bran rye] Want[1 2 5] | quiet"},
		"an unknown word":     {"w.csv: item,want\na,1\nb,2\nc,4\nYhteensä,7", "Item[a b c Yhteensä] Want[1 2 4 7] | is the sum of the others"},
	})
}

func TestSeveralTables(t *testing.T) {
	const (
		table   = "day,tea,cake\nmon,4,2\ntue,6,4"
		factors = "Two sectors.\n\n  Monthly\n,oil,gas\n203011,2,5\n203012,4,9\n\n  Annual\n,oil,gas\n2030,40,50\n\nEnd of file"
	)
	checkExports(t, map[string]export{
		"stacked":            {"sold=s.csv: " + factors, "Day[203011 203012] Item[oil gas] Sold[[2 5] [4 9]] | s.csv#A8:C10 names it"},
		"the second":         {"sold=s.csv#A8:C10: " + factors, "Day[2030] Item[oil gas] Sold[[40 50]]"},
		"an empty range":     {"sold=s.csv#F:G: " + factors, "error: the range is empty"},
		"no title":           {"sold=s.csv: " + table + "\n\nitem,price\ntea,8\ncake,9", week + " | row 5"},
		"a narrower second":  {"sold=s.csv: " + table + "\n\nproduct,cost\ntea,8\ncake,9", week + " | row 5"},
		"beside and lower":   {"sold=s.csv: day,tea,cake,,,\nmon,4,2,,name,cost\ntue,6,4,,tea,8", week + " | s.csv#E2:F3"},
		"a wider second":     {"sold=s.csv: " + table + "\n\nname,a,b,c,d,e,f,g\nx,1,2,3,4,5,6,7\ny,1,2,3,4,5,6,7", week + " | row 5"},
		"by its title":       {"sold=s.csv: Waste\nday,tea,cake\nmon,1,1\ntue,1,1\n\nSold\n" + table, week + " | row 1"},
		"the same header":    {"sold=s.csv: " + table + "\n\nday,tea,cake\nwed,1,1", "error: name one, as in s.csv#A1:C3"},
		"joined files":       {"sold=s.csv: day,tea,cake\nmon,4,2\nday,tea,cake\ntue,6,4", week + " | skipped"},
		"an empty row":       {"sold=s.csv: day,tea,cake\nmon,4,2\n\ntue,6,4", week + " | quiet"},
		"a section":          {"w.csv: item,want\ntea,30\n\nBaked\ncake,8", "error: if the table ends above this row, name it as w.csv#A1:B2"},
		"a bad row":          {"w.csv: item,want\ntea,30\n\nbun,some\ncake,8", `error: "some" is not a finite number`},
		"a footnote":         {"sold=s.csv: " + table + "\nSource: the till,,", week + ` | "Source: the till"`},
		"a note below dates": {"sold=s.csv: Date,oil,gas\n2031-01-02,2,5\n2031-01-03,4,9\n,,\nProvisional,,", dated + " | Provisional"},
		"a code fence":       {"w.csv: ```csv\nitem,want\ntea,30\ncake,8\n```", wants},
		"one table a param":  {"w.csv: item,want\ntea,30\ncake,8\n\nitem,cap,room\ncake,5,90\ntea,6,", "Item[tea cake] Want[30 8] Cap[6 5] Room90 | quiet"},
		"the first wins":     {"w.csv: item,want\ntea,30\ncake,8\n\nLast year\nitem,want\ntea,1\ncake,1", wants + " | gives want again"},

		"side by side":      {"sold=s.csv: day,tea,cake,,name,price\nmon,4,2,,tea,8\ntue,6,4,,cake,9\n,,,,bun,3", week + " | s.csv#E1:F4 names it"},
		"the right one":     {"want=s.csv: day,tea,,item,want\nmon,4,,tea,30\ntue,6,,cake,8\nwed,7,,,", wants},
		"both":              {"w.csv: item,want,,item,cap\ntea,30,,cake,5\ncake,8,,tea,6", "Item[tea cake] Want[30 8] Cap[6 5] | quiet"},
		"other headings":    {"w.csv: item,want,,name,cap\ntea,30,,cake,5\ncake,8,,tea,6", "Item[tea cake] Want[30 8] Cap[6 5]"},
		"dates of its own":  {"p.csv: Date,price,,Date,visits\n2031-01-02,1,,2031-01-03,5\n2031-01-03,2,,2031-01-04,6", "error: is not a member"},
		"no gap":            {"sold=s.csv: day,tea,cake,item,price\nmon,4,2,tea,8\ntue,6,4,cake,9", "error: s.csv#A:C"},
		"a spacer":          {"sold=s.csv: day,tea,,cake\nmon,4,,2\ntue,6,,4", week + " | read as one table"},
		"a spacer and text": {"w.csv: item,want,,maker,cap\ntea,30,,x,5\ncake,8,,y,6", "Item[tea cake] Want[30 8] Cap[5 6]"},
	})
}

func TestRecordsAndSingleValues(t *testing.T) {
	checkExports(t, map[string]export{
		"records":         {`w.json: [{"item": "tea", "want": 30, "tags": [1]}, {"want": "8", "item": "cake"}]`, wants + ` | unused column: "tags"`},
		"lines":           {"w.jsonl: {\"item\": \"tea\", \"want\": 30}\n\n{\"item\": \"cake\", \"want\": 8}\n", wants},
		"for one param":   {`sold=s.json: [{"day": "mon", "tea": 4, "cake": 2}, {"day": "tue", "tea": 6, "cake": 4}]`, week},
		"under a key":     {`w.json: {"want": [{"name": "tea", "units": 30}, {"name": "cake", "units": 8}]}`, wants},
		"with Unix times": {`sold=s.json: [{"Date": 1925078400000, "a": 4}, {"Date": 1925164800000, "a": 6}]`, "Day[1925078400000 1925164800000] Item[a] Sold[[4] [6]]"},
		"a key absent":    {`w.json: [{"item": "tea", "want": 30}, {"item": "cake"}]`, `error: w.json, record 2, key "want": the value is missing`},
		"a key twice":     {`w.json: [{"item": "tea", "want": 30, "want": 1}]`, `error: "want" is a duplicate`},
		"none":            {`w.json: []`, "error: no records"},
		"a list of one":   {"--set price=7", "--set item=tea", "Item[tea] Price[7]"},
		"not for all":     {"p.csv: price\n1\n2", "--set price=7", "error: price[:] gives one value to all"},
		"infinite":        {"c.csv: item,cap\na,Inf\nb,-∞", `w.json: {"want": ["inf", 1]}`, "--set room=inf", "Item[a b] Want[+Inf 1] Cap[+Inf -Inf] Room+Inf"},
	})
}
