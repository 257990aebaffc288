package oracle

import "github.com/sqgc/sqgc/runtime/model"

// Splits implements search.Model.
func (o *Oracle) Splits() bool {
	return !o.curved && !o.settles && o.second == nil && o.Layout.Estimator == model.Pathwise
}
