// Package habitat fits models in which the habitat steers the animal.
//
// [FitLangevin] estimates how strongly an animal selects each covariate, and predicts its long-run use
// of space. [FitPotential] needs no covariates: it estimates a field whose slope pulls the animal.
package habitat
