package oracle

import (
	"math"
	"slices"
)

func (o *Oracle) listWhole() {
	for _, v := range o.Layout.Variables {
		for k := 0; v.Integer && k < v.Count; k++ {
			o.Whole = append(o.Whole, int32(v.First+k))
		}
	}
}

// roundBounds narrows the whole decisions' bounds to whole numbers. One that only rounding keeps from a whole number,
// as 0.3 / 0.1 is, counts as that.
func (o *Oracle) roundBounds() {
	const rounding = 1e-9
	for _, i := range o.Whole {
		o.Low[i], o.High[i], o.Start[i] = math.Ceil(o.Low[i]-rounding)+0, math.Floor(o.High[i]+rounding), math.Round(o.Start[i])+0
	}
}

// IsWhole reports whether a decision must be a whole number.
func (o *Oracle) IsWhole(i int) bool {
	_, found := slices.BinarySearch(o.Whole, int32(i))
	return found
}
