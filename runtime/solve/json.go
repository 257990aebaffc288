package solve

import (
	"encoding/json"
	"math"
)

// A generated Result embeds Result, so a MarshalJSON there would hide the plan. Only the types of its fields have one.

// nullable returns nil, which is written as null, for a number that JSON cannot hold.
func nullable(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

type jsonEstimate struct{ Value, Low, High *float64 }

func (e Estimate) forJSON() jsonEstimate {
	return jsonEstimate{nullable(e.Value), nullable(e.Low), nullable(e.High)}
}

// MarshalJSON writes the fields under their names, and null for a number that is unknown or infinite.
func (e Estimate) MarshalJSON() ([]byte, error) { return json.Marshal(e.forJSON()) }

// MarshalJSON writes the fields under their names, and null for a number that is unknown or infinite.
func (c Constraint) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		jsonEstimate
		Slack, Price *float64
		Index        []int32
		LowerSide    bool
	}{c.forJSON(), nullable(c.Slack), nullable(c.Price), c.Index, c.LowerSide})
}

// MarshalJSON writes the fields under their names, and null for a number that is unknown or infinite.
func (g Gap) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Value *float64
		Kind  GapKind
	}{nullable(g.Value), g.Kind})
}
