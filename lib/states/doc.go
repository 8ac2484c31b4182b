// Package states tells behaviours apart, such as foraging and transit, from how an animal moves.
//
// [FitStates] fits a hidden Markov model to the steps and turns of tracks with regular fixes. It needs
// no starting values:
//
//	hmm, err := lib.FitStates(ctx, tracks, 2)
//	hmm.Param("step.1") // the mean step of the slower state
//	hmm.Decoded         // the likeliest state at each fix
//
// For irregular or inexact fixes, such as those of Argos, first fit a continuous-time model. Then
// [ImputeStates] fits the states to paths that are drawn from it, and [MovePersistence] gives a
// continuous index of behaviour.
package states
