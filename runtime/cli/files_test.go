package cli_test

import (
	"bytes"
	"context"
	"os"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/sqgc/sqgc/runtime/cli"
	"github.com/sqgc/sqgc/runtime/cli/internal/kiosk"
)

func TestOutputFollowsItsExtension(t *testing.T) {
	inKiosk(t)
	for name, start := range map[string]string{"p.csv": "variable,item,", "p.TSV": "variable\titem\t", "p.json": "{\n", "p.xlsx": "PK", "p.ods": "variable,"} {
		_, _, messages := runWith(t.Context(), "", "--data items.csv --out "+name)
		if !strings.HasPrefix(read(t, name), start) || strings.Contains(messages, "written as CSV") != (name == "p.ods") {
			t.Errorf("%s starts with %.20q\n%s", name, read(t, name), messages)
		}
		near(t, name, solveJSON(t, 0, "--evaluate "+name).Variables["order"][0], 60, 1)
		near(t, name, solveJSON(t, 0, "--start "+name+" --out "+name).Variables["order"][0], 60, 1)
	}
	exit, out, _ := runWith(t.Context(), items, "--data - --out -")
	if lines := strings.Split(out, "\n"); exit != 0 || len(lines) != 4 || !strings.HasPrefix(lines[1], "order,tea,") {
		t.Errorf("exit %d\n%s", exit, out)
	}
	if exit, out, messages := runWith(t.Context(), items, "--data - --out - --set budget=-1"); exit != 4 || out != "" || !strings.Contains(messages, "spend") {
		t.Errorf("exit %d\n%s%s", exit, out, messages)
	}
}

func TestDataFlags(t *testing.T) {
	inKiosk(t)
	const piped = "Product,Euros\ntea,9\ntea,11\n=cake,8\nbun,NA\n"
	write(t, "costs.csv", "item,cost\ntea,4\n=cake,6\nbun,1\n")
	exit, out, messages := runWith(t.Context(), piped, "--json --data costs.csv --data price=- --column item=Product --repeats mean --missing drop --report r.html")
	if exit != 0 || !strings.Contains(messages, "standard input, row 5") {
		t.Fatalf("exit %d\n%s", exit, messages)
	}
	near(t, "objective", decode(t, out).Objective.Value, 205, 2)
	if page := read(t, "r.html"); !strings.Contains(page, "<code>costs.csv</code>") || !strings.Contains(page, "<code>--repeats mean</code>") {
		t.Error("the page does not record its inputs")
	}
}

func TestNothingIsOverwritten(t *testing.T) {
	inKiosk(t)
	book := excelize.NewFile()
	if err := book.SetSheetRow("Sheet1", "A1", &[]string{"order"}); err != nil {
		t.Fatal(err)
	}
	var content bytes.Buffer
	if err := book.SetSheetCol("Sheet1", "A2", &[]int{20, 20}); err != nil || book.Write(&content) != nil {
		t.Fatal(err)
	}
	t.Setenv("SQGC_SOURCES", "model.txt\nother.txt")
	for name, text := range map[string]string{"m.sqg": "model", "wait.go": "package", "model.txt": "model", "mine.xlsx": content.String(), "b.jsonl": "{}"} {
		write(t, name, text)
	}
	for _, c := range [][2]string{
		{"m.sqg", "--out m.sqg"}, {"m.sqg", "--report ./m.sqg"}, {"wait.go", "--trace wait.go"}, {"model.txt", "--out model.txt"},
		{"items.csv", "--data cost=items.csv#A:C --out items.csv"}, {"b.jsonl", "--batch b.jsonl --resume b.jsonl"},
		{"mine.xlsx", "--evaluate mine.xlsx --out mine.xlsx"}, {"mine.xlsx", "--start mine.xlsx#Sheet1 --report mine.xlsx"},
	} {
		before := read(t, c[0])
		if exit, _, messages := runWith(t.Context(), "", "--data items.csv "+c[1]); exit == 0 || read(t, c[0]) != before || !strings.Contains(messages, "would be overwritten") {
			t.Errorf("%s: exit %d\n%s", c[1], exit, messages)
		}
	}
}

func TestStandardInputIsNotOverwritten(t *testing.T) {
	inKiosk(t)
	for _, args := range []string{"--data - --out items.csv", "--data cost=- --report ./items.csv", "--data - --trace items.csv", "--batch - --resume items.csv"} {
		in, err := os.Open("items.csv")
		if err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		exit := cli.Run(t.Context(), strings.Fields(args), cli.Streams{In: in, Out: &out, Err: &out}, kiosk.DefaultParams, kiosk.NewSolver)
		if _ = in.Close(); exit != 2 || read(t, "items.csv") != items || !strings.Contains(out.String(), "would be overwritten") {
			t.Errorf("%s: exit %d\n%s", args, exit, &out)
		}
	}
}

func TestRedirectedStreamIsAppendedTo(t *testing.T) {
	inKiosk(t)
	write(t, "log", "kept\n")
	log, err := os.OpenFile("log", os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = log.Close() }()
	exit := cli.Run(context.Background(), []string{"--data", "items.csv", "--out", "log"}, cli.Streams{Out: log, Err: log}, kiosk.DefaultParams, kiosk.NewSolver)
	if text := read(t, "log"); exit != 0 || !strings.HasPrefix(text, "kept\nvariable,item,value\n") || !strings.Contains(text, "converged") {
		t.Errorf("exit %d\n%s", exit, text)
	}
}

func TestVersion(t *testing.T) {
	if exit, out, _ := runWith(t.Context(), "", "--version"); exit != 0 || !strings.HasPrefix(out, "kiosk, built by ") {
		t.Errorf("exit %d\n%s", exit, out)
	}
}
