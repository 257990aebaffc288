// Server plans the inventory example over HTTP. Each request starts from the answer to the one before it.
//
//	go run ./examples/server
//	curl -d '{"room": 220}' localhost:8080/plan
package main

import (
	"flag"
	"log"
	"net/http"
	"time"
)

func main() {
	address := flag.String("listen", "localhost:8080", "the address to serve on")
	flag.Parse()
	p, err := newPlanner()
	if err != nil {
		log.Fatal(err)
	}
	http.Handle("POST /plan", p)
	log.Printf("serving on http://%s/plan", *address)
	server := &http.Server{Addr: *address, ReadTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}
