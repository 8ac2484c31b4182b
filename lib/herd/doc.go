// Package herd goes from single animals to groups and populations.
//
// [HomeRanges] selects a model for each animal and estimates its range. Its table becomes a frame,
// from which [Meta] estimates the population's mean, compares groups, or fits a regression:
//
//	ranges, err := lib.HomeRanges(ctx, tracks)
//	sexes, err := lib.Meta(ctx, ranges.Table().Frame(), "area", lib.MetaOptions{By: "sex"})
//	ratio, err := sexes.Ratio("F", "M")
//
// [PopulationRange] estimates the range of the whole population. [Distances], [Proximity] and
// [Encounters] tell how two animals moved in relation to each other.
package herd
