// Package selection estimates which habitats an animal prefers.
//
// [FitSSF] compares each step with the steps that the animal could have taken, and fits selection and movement
// together. Its result gives selection strengths ([SSF.RSS]), checks itself on steps that it has not seen ([SSF.Validate]),
// and simulates paths ([SSF.Simulate]) and their long-run distribution ([SSF.UD]). [RankSSF] compares models.
// [RandomSteps] and [FitConditionalLogit] are the classic method, for teaching and for other tools.
//
// [FitRSF] compares the fixes with a whole area.
package selection
