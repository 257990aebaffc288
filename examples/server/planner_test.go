package main

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/examples/inventory"
	"github.com/sqgc/sqgc/runtime/solve"
)

func serve(t *testing.T) *httptest.Server {
	p, err := newPlanner()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.solver.Close)
	server := httptest.NewServer(p)
	t.Cleanup(server.Close)
	return server
}

func ask(t *testing.T, server *httptest.Server, body string, wantCode int) (answer plan) {
	t.Helper()
	response, err := server.Client().Post(server.URL, "application/json", strings.NewReader(body))
	if err != nil {
		t.Error(err)
		return answer
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != wantCode {
		t.Errorf("%s gives %s, want %d", body, response.Status, wantCode)
	} else if wantCode == http.StatusOK {
		if err := json.NewDecoder(response.Body).Decode(&answer); err != nil || answer.Status != solve.Converged {
			t.Errorf("%s gives %+v, %v", body, answer, err)
		}
	}
	return answer
}

func TestWarmAnswerMatchesColdWithLessWork(t *testing.T) {
	cold := ask(t, serve(t), `{"room": 202}`, http.StatusOK)
	server := serve(t)
	ask(t, server, `{}`, http.StatusOK)
	warm := ask(t, server, `{"room": 202}`, http.StatusOK)
	if math.Abs(warm.Cost-cold.Cost) > 0.01*cold.Cost || warm.Samples >= cold.Samples {
		t.Errorf("warm %+v, cold %+v", warm, cold)
	}
}

func TestEachCallerGetsItsOwnPlan(t *testing.T) {
	server, size := serve(t), inventory.DefaultParams().Size
	var callers sync.WaitGroup
	for room := 150.0; room < 230; room += 10 {
		callers.Go(func() {
			answer := ask(t, server, fmt.Sprintf(`{"room": %v}`, room), http.StatusOK)
			if len(answer.Stock) != len(size) || math.Abs(floats.Dot(size, answer.Stock)-room) > 1e-7*room {
				t.Errorf("the plan %v does not fill room %v", answer.Stock, room)
			}
		})
	}
	callers.Wait()
}

func TestBadRequestsDoNotSpoilTheSolver(t *testing.T) {
	server := serve(t)
	ask(t, server, `{"rooom": 1}`, http.StatusBadRequest)
	ask(t, server, `{"top": [1, 2]}`, http.StatusUnprocessableEntity)
	ask(t, server, `{"room": 1e6}`, http.StatusUnprocessableEntity)
	const optimum = 98.1184 // from the closed form in the inventory example's test
	if answer := ask(t, server, `{}`, http.StatusOK); math.Abs(answer.Cost-optimum) > 0.01*optimum {
		t.Errorf("the cost is %v, want %v", answer.Cost, optimum)
	}
}
