// Package movement fits Gaussian models of movement in continuous time, and estimates home ranges from
// them.
//
// An analysis has four steps. Look at the track's [Variogram]. [Fit] a [Model] such as [OUF], or let
// [Select] rank several. Estimate the home range with [AKDE]. Estimate positions with [Predict].
//
// [Stationary], [Covariance] and [StateSpace] make a model from a function of your own, and [Simulate]
// draws tracks from any model. [FitIFOU] fits the fractional model on one axis.
package movement
