// Package regress holds R's model formulas, and linear and generalised linear models.
//
// Start with [Regress]:
//
//	m, err := lib.Regress(ctx, animals, "log(area) ~ sex * mass")
//	m.Param("sexM:mass")
//
// Other models read their formulas with the same code. [ParseFormula] reads the text,
// [Formula.Design] fixes the levels and knots on the data, and [Design.Matrix] or [Design.Rows]
// gives the model matrix of those data or of new ones.
package regress
