package data_test

import (
	"fmt"

	"github.com/sqgc/sqgc/runtime/data"
)

func ExampleLoader() {
	p := defaults() // a generated package's DefaultParams
	loader := data.NewLoader(&p, data.Format{})
	if err := loader.Read("", "upload.csv", []byte("Item;Price;Colour\ntea;2,50 €;green\ncake;4,00 €;brown\n")); err != nil {
		fmt.Println(err)
		return
	}
	origin, err := loader.Fill(&p)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(p.Item, p.Price, origin.Notes)
	// Output: [tea cake] [2.5 4] [upload.csv: unused column: "Colour"]
}

func ExampleLoad() {
	p := defaults() // a generated package's DefaultParams
	origin, err := data.Load(&p, "testdata/items.csv")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(p.Item, p.Price, len(origin.Notes))
	// Output: [tea cake] [2.5 4] 0
}
