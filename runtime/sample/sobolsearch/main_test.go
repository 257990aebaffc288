package main

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

// The whole search takes minutes. Each dimension depends on all before it, so a change to the search soon shows.
func TestTableBeginsAsTheSearchDoes(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("fused multiply-adds may break the search's ties differently")
	}
	text, err := os.ReadFile("../directions.go")
	if err != nil {
		t.Fatal(err)
	}
	rows := regexp.MustCompile(`(?m)^\t\{(.*)\},`).FindAllStringSubmatch(string(text), -1)
	if len(rows) != dimensions {
		t.Fatalf("the table has %d dimensions, want %d", len(rows), dimensions)
	}
	for k, m := range search(16) {
		if got := "[" + strings.ReplaceAll(rows[k][1], ",", "") + "]"; got != fmt.Sprint(m) {
			t.Fatalf("dimension %d is %s, but the search gives %v; run go generate ./runtime/sample", k, got, m)
		}
	}
}
