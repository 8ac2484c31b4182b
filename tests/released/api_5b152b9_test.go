// Code generated from commit 5b152b9 with go/types. DO NOT EDIT.

// This file names everything that commit 5b152b9 exports, with its type, so it compiles only while
// programs written against that release do. It is a record, and is never written again.

package released

import (
	"context"
	"encoding/json"
	"io"
	"log"
	"reflect"
	"time"

	"spoor/command"
	"spoor/display"
	"spoor/installer"
	"spoor/kernel"
	"spoor/kernel/batch"
	"spoor/kernel/cell"
	"spoor/kernel/mathml"
	"spoor/kernel/plugin"
	"spoor/kernel/plugins/gonum"
	"spoor/kernel/plugins/movement"
	"spoor/kernel/plugins/std"
	"spoor/kernel/pretty"
	"spoor/kernel/wire"
	"spoor/lib"
	"spoor/notebooks"
)

func is[T any](*T) {}

func typeOf[T any](T) func(T) { return nil }

// Package spoor/lib

var _ func(lib.Criterion) = typeOf(lib.AIC)
var _ = map[bool]int{false: 0, lib.AIC == 0: 1}
var _ func(lib.Criterion) = typeOf(lib.AICc)
var _ = map[bool]int{false: 0, lib.AICc == 1: 1}
var _ func(context.Context, *lib.Fitted, ...lib.AKDEOptions) (*lib.UD, error) = lib.AKDE

var _ map[lib.AKDEOptions]bool

func _(v *lib.AKDEOptions) {
	is[bool](&v.Weights)
	is[bool](&v.Uncorrected)
	is[float64](&v.Cell)
}

var _ func(context.Context, *lib.Fitted, ...lib.AKDEOptions) ([]*lib.UD, error) = lib.AKDEs
var _ func(lib.Wander) = typeOf(lib.AR1)
var _ = map[bool]int{false: 0, lib.AR1 == 2: 1}
var _ func(lib.Wander) = typeOf(lib.AR2)
var _ = map[bool]int{false: 0, lib.AR2 == 3: 1}
var _ func(lib.Wander) = typeOf(lib.AR3)
var _ = map[bool]int{false: 0, lib.AR3 == 4: 1}
var _ func(...lib.Attractor) lib.Potential = lib.AttractionPotential

var _ lib.Attractor

func _(v *lib.Attractor) {
	is[string](&v.Name)
	is[float64](&v.X)
	is[float64](&v.Y)
	is[lib.Tracks](&v.Tracks)
}

var _ lib.AxisScore

func _(v *lib.AxisScore) {
	is[float64](&v.RMSE)
	is[float64](&v.Coverage)
	is[float64](&v.Width)
	is[[]float64](&v.Misses)
}

var _ func(lib.LangevinMethod) = typeOf(lib.BBIS)
var _ = map[bool]int{false: 0, lib.BBIS == "BBIS": 1}
var _ func(lib.Criterion) = typeOf(lib.BIC)
var _ = map[bool]int{false: 0, lib.BIC == 2: 1}
var _ func() lib.Model = lib.BM

var _ lib.Bearings

func _(v *lib.Bearings) {
	is[string](&v.ID)
	is[[]lib.Stretch](&v.Stretches)
	is[float64](&v.MeanError)
	is[float64](&v.Ratio)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Bearings) string = (*lib.Bearings).HTML
var _ func(*lib.Bearings) string = (*lib.Bearings).String
var _ func(*lib.Bearings) *lib.Table = (*lib.Bearings).Table
var _ func(string, float64, float64) lib.Parameter = lib.Between

var _ lib.Bridge

func _(v *lib.Bridge) {
	is[*lib.Track](&v.Track)
	is[lib.BridgeOptions](&v.Options)
	is[[]float64](&v.Parallel)
	is[[]float64](&v.Orthogonal)
	is[[]bool](&v.Used)
	is[lib.Estimate](&v.ParallelSD)
	is[lib.Estimate](&v.OrthogonalSD)
	is[float64](&v.LogLik)
	is[lib.Methods](&v.Provenance)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Bridge) (float64, float64) = (*lib.Bridge).BrownianBand
var _ func(*lib.Bridge) error = (*lib.Bridge).Check
var _ func(*lib.Bridge) []float64 = (*lib.Bridge).Directionality
var _ func(*lib.Bridge) string = (*lib.Bridge).HTML
var _ func(*lib.Bridge) lib.Methods = (*lib.Bridge).Methods
var _ func(*lib.Bridge, func(segment int) bool) *lib.Bridge = (*lib.Bridge).Only
var _ func(*lib.Bridge, string) error = (*lib.Bridge).Save
var _ func(*lib.Bridge) *lib.Table = (*lib.Bridge).Segments
var _ func(*lib.Bridge) string = (*lib.Bridge).String
var _ func(*lib.Bridge, float64) lib.DirectionalitySummary = (*lib.Bridge).SummariseDirectionality
var _ func(*lib.Bridge) *lib.Table = (*lib.Bridge).Table
var _ func(*lib.Bridge, context.Context, ...lib.GridOptions) (*lib.UD, error) = (*lib.Bridge).UD

var _ lib.BridgeComparison

func _(v *lib.BridgeComparison) {
	is[string](&v.ID)
	is[[]lib.BridgeOptions](&v.Models)
	is[[]lib.Estimate](&v.Performance)
	is[lib.BridgeOptions](&v.Best)
	is[[]int](&v.Omitted)
	is[[][]float64](&v.LogDensity)
	is[int](&v.Rounds)
	is[lib.Methods](&v.Provenance)
	is[[]string](&v.Warnings)
}

var _ func(*lib.BridgeComparison) error = (*lib.BridgeComparison).Check
var _ func(*lib.BridgeComparison) string = (*lib.BridgeComparison).HTML
var _ func(*lib.BridgeComparison) lib.Methods = (*lib.BridgeComparison).Methods
var _ func(*lib.BridgeComparison, string) error = (*lib.BridgeComparison).Save
var _ func(*lib.BridgeComparison) string = (*lib.BridgeComparison).String
var _ func(*lib.BridgeComparison) *lib.Table = (*lib.BridgeComparison).Table

var _ map[lib.BridgeComparisonOptions]bool

func _(v *lib.BridgeComparisonOptions) {
	is[int](&v.Omit)
	is[int](&v.Rounds)
}

var _ lib.BridgeOptions

func _(v *lib.BridgeOptions) {
	is[bool](&v.Bivariate)
	is[int](&v.Window)
	is[int](&v.Margin)
	is[float64](&v.Error)
	is[[]float64](&v.Errors)
	is[float64](&v.MaxGap)
}

var _ func(lib.BridgeOptions) string = lib.BridgeOptions.String
var _ func(lib.BridgeOptions, []int, []int) []lib.BridgeOptions = lib.BridgeOptions.Windows
var _ func([]float64) lib.PathMethod = lib.ByCHBB
var _ func() lib.PathMethod = lib.ByCorrection
var _ func(...lib.DownscaleOptions) lib.PathMethod = lib.ByDownscaling
var _ func() lib.PathMethod = lib.ByInterpolation
var _ func(...lib.MeldOptions) lib.PathMethod = lib.ByMelding
var _ func(...lib.RandomWalkOptions) lib.PathMethod = lib.ByRandomWalk

var _ lib.CHBB

func _(v *lib.CHBB) {
	is[[]float64](&v.Knots)
	is[float64](&v.KnotVariance)
	is[[]float64](&v.PieceVariances)
}

var _ lib.CHBBAxis

func _(v *lib.CHBBAxis) {
	is[lib.Estimate](&v.KnotVariance)
	is[[]lib.Estimate](&v.PieceVariances)
}

var _ lib.CHBBFit

func _(v *lib.CHBBFit) {
	is[[]float64](&v.Knots)
	is[lib.CHBBAxis](&v.X)
	is[lib.CHBBAxis](&v.Y)
	is[float64](&v.LogLik)
	is[*lib.Track](&v.Fixes)
	is[lib.KnotMetric](&v.Metric)
	is[[]lib.KnotChoice](&v.Choices)
	is[[]string](&v.Warnings)
}

var _ func(*lib.CHBBFit) string = (*lib.CHBBFit).HTML
var _ func(*lib.CHBBFit) lib.Methods = (*lib.CHBBFit).Methods
var _ func(*lib.CHBBFit, []float64) (*lib.Path, error) = (*lib.CHBBFit).Path
var _ func(*lib.CHBBFit, string) error = (*lib.CHBBFit).Save
var _ func(*lib.CHBBFit) string = (*lib.CHBBFit).String
var _ func(*lib.CHBBFit) *lib.Table = (*lib.CHBBFit).Table

var _ map[lib.Calibration]bool

func _(v *lib.Calibration) {
	is[[3]float64](&v.Offset)
	is[[3]float64](&v.Scale)
}

var _ lib.CalibrationCheck

func _(v *lib.CalibrationCheck) {
	is[lib.SensorCheck](&v.Acc)
	is[lib.SensorCheck](&v.Mag)
	is[[]float64](&v.Heading)
	is[[]float64](&v.Dip)
	is[float64](&v.Inclination)
	is[float64](&v.InclinationSD)
}

var _ func([3]float64, [3]float64) lib.Calibration = lib.CalibrationFromRange
var _ func(string, float64, float64, float64) lib.Verdict = lib.Check
var _ func(context.Context, *lib.Track, ...lib.KnotOptions) (*lib.CHBBFit, error) = lib.ChooseKnots

var _ lib.Column
var _ func(lib.Column) int = lib.Column.Len
var _ func(lib.Column) ([]byte, error) = lib.Column.MarshalText
var _ func(lib.Column) string = lib.Column.Name
var _ func(lib.Column) string = lib.Column.String
var _ func(*lib.Column, []byte) error = (*lib.Column).UnmarshalText
var _ func(string) lib.Mean = lib.ColumnRegressor
var _ func(context.Context, *lib.Track, lib.Positions) (*lib.Bearings, error) = lib.CompareBearings
var _ func(context.Context, *lib.Track, []lib.BridgeOptions, ...lib.BridgeComparisonOptions) (*lib.BridgeComparison, error) = lib.CompareBridges
var _ func(lib.SpeedSource) = typeOf(lib.ConstantSpeed)
var _ = map[bool]int{false: 0, lib.ConstantSpeed == 0: 1}

var _ lib.Contour

func _(v *lib.Contour) {
	is[string](&v.ID)
	is[string](&v.Kind)
	is[float64](&v.Level)
	is[lib.Estimate](&v.Area)
	is[[]lib.Polygon](&v.Polygons)
	is[[]lib.Polygon](&v.Low)
	is[[]lib.Polygon](&v.High)
	is[*lib.Projection](&v.Projection)
	is[lib.Methods](&v.Provenance)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Contour) error = (*lib.Contour).Check
var _ func(*lib.Contour, float64, float64) bool = (*lib.Contour).Contains
var _ func(*lib.Contour) string = (*lib.Contour).HTML
var _ func(*lib.Contour) lib.Methods = (*lib.Contour).Methods
var _ func(*lib.Contour) string = (*lib.Contour).Name
var _ func(*lib.Contour, string) error = (*lib.Contour).Save
var _ func(*lib.Contour) string = (*lib.Contour).String
var _ func(*lib.Contour) *lib.Table = (*lib.Contour).Table

var _ lib.Contours = lib.Contours(*new([]*lib.Contour))
var _ func(lib.Contours) string = lib.Contours.HTML
var _ func(lib.Contours, string) error = lib.Contours.Save
var _ func(lib.Contours) string = lib.Contours.String
var _ func(lib.Contours) *lib.Table = lib.Contours.Table
var _ func(*lib.Track, float64) (*lib.Contour, error) = lib.ConvexPolygon
var _ func(context.Context, *lib.Track, lib.Positions) (*lib.Path, error) = lib.Correct
var _ func(int, ...lib.WalkOptions) (*lib.Track, error) = lib.CorrelatedWalk
var _ func(string, func(s float64, t float64, p []float64) float64, ...lib.Parameter) lib.Model = lib.Covariance

var _ lib.Covariate = interface {
	At(float64, float64) float64
	Name() string
}(nil)
var _ func(lib.Covariate, float64, float64) float64 = lib.Covariate.At
var _ func(lib.Covariate) string = lib.Covariate.Name

var _ lib.CovariateFunc
var _ func(*lib.CovariateFunc, float64, float64) float64 = (*lib.CovariateFunc).At
var _ func(*lib.CovariateFunc) error = (*lib.CovariateFunc).Err
var _ func(*lib.CovariateFunc) string = (*lib.CovariateFunc).Name
var _ func(*lib.CovariateFunc) string = (*lib.CovariateFunc).String

var _ lib.Criterion = lib.Criterion(*new(int))
var _ func(context.Context, *lib.Track, lib.Positions, []lib.PathMethod, ...lib.CrossValidateOptions) (*lib.CrossValidation, error) = lib.CrossValidate

var _ map[lib.CrossValidateOptions]bool

func _(v *lib.CrossValidateOptions) {
	is[int](&v.LeaveOut)
	is[float64](&v.GPSError)
	is[bool](&v.PerFix)
}

var _ lib.CrossValidation

func _(v *lib.CrossValidation) {
	is[string](&v.ID)
	is[int](&v.LeaveOut)
	is[[]float64](&v.T)
	is[[]lib.PathScore](&v.Scores)
	is[[]string](&v.Warnings)
}

var _ func(*lib.CrossValidation) string = (*lib.CrossValidation).HTML
var _ func(*lib.CrossValidation) lib.Methods = (*lib.CrossValidation).Methods
var _ func(*lib.CrossValidation) string = (*lib.CrossValidation).String
var _ func(*lib.CrossValidation) *lib.Table = (*lib.CrossValidation).Table
var _ func(float64, int) lib.Mean = lib.Cycle
var _ func(context.Context, string) (lib.Tracks, error) = lib.Dataset

var _ map[lib.DatasetInfo]bool

func _(v *lib.DatasetInfo) {
	is[string](&v.Name)
	is[string](&v.About)
	is[string](&v.Credit)
	is[string](&v.Citation)
	is[string](&v.Terms)
}

var _ lib.DatasetList = lib.DatasetList(*new([]lib.DatasetInfo))
var _ func(lib.DatasetList) string = lib.DatasetList.HTML
var _ func(lib.DatasetList) string = lib.DatasetList.String
var _ func(lib.DatasetList) *lib.Table = lib.DatasetList.Table
var _ func() lib.DatasetList = lib.Datasets
var _ float32 = lib.Day
var _ = map[bool]int{false: 0, lib.Day == 86400: 1}
var _ func(context.Context, *lib.Sensors, string, ...lib.ReckonOptions) (*lib.Reckoning, error) = lib.DeadReckon

var _ map[lib.Decimal]bool

func _(v *lib.Decimal) {
	is[float64](&v.Value)
	is[int](&v.Places)
}

var _ func(lib.Decimal) string = lib.Decimal.String
var _ func(lib.SpeedSource) = typeOf(lib.DescentRate)
var _ = map[bool]int{false: 0, lib.DescentRate == 2: 1}

var _ lib.DiffusionOptions

func _(v *lib.DiffusionOptions) {
	is[[][2]float64](&v.Starts)
	is[float64](&v.Step)
	is[*lib.Projection](&v.Projection)
	is[uint64](&v.Seed)
}

var _ map[lib.DirectionalitySummary]bool

func _(v *lib.DirectionalitySummary) {
	is[int](&v.Segments)
	is[float64](&v.Median)
	is[float64](&v.Above)
	is[float64](&v.Below)
}

var _ map[lib.DistanceOptions]bool

func _(v *lib.DistanceOptions) {
	is[float64](&v.Step)
	is[int](&v.Draws)
	is[uint64](&v.Seed)
}

var _ func(string, float64, float64) *lib.CovariateFunc = lib.DistanceTo

var _ lib.DistanceTravelled

func _(v *lib.DistanceTravelled) {
	is[lib.Estimate](&v.Estimate)
	is[float64](&v.OfMeanPath)
	is[float64](&v.Step)
	is[int](&v.Draws)
	is[[]string](&v.Warnings)
	is[lib.Methods](&v.Provenance)
}

var _ func(lib.DistanceTravelled, float64) bool = lib.DistanceTravelled.Covers
var _ func(*lib.DistanceTravelled) string = (*lib.DistanceTravelled).HTML
var _ func(*lib.DistanceTravelled) lib.Methods = (*lib.DistanceTravelled).Methods
var _ func(*lib.DistanceTravelled) string = (*lib.DistanceTravelled).String
var _ func(*lib.DistanceTravelled) *lib.Table = (*lib.DistanceTravelled).Table
var _ func(context.Context, *lib.Track, lib.Positions, ...lib.DownscaleOptions) (*lib.Downscaling, error) = lib.Downscale

var _ lib.DownscaleFit

func _(v *lib.DownscaleFit) {
	is[lib.Estimate](&v.Residual)
	is[lib.WanderFit](&v.Intercept)
	is[lib.WanderFit](&v.Slope)
	is[float64](&v.LogLik)
}

var _ map[lib.DownscaleOptions]bool

func _(v *lib.DownscaleOptions) {
	is[lib.Wander](&v.Intercept)
	is[lib.Wander](&v.Slope)
	is[float64](&v.Step)
	is[float64](&v.Length)
	is[bool](&v.Empirical)
}

var _ lib.Downscaling

func _(v *lib.Downscaling) {
	is[lib.Path](&v.Path)
	is[lib.DownscaleFit](&v.FitX)
	is[lib.DownscaleFit](&v.FitY)
	is[*lib.Track](&v.Fixes)
	is[*lib.Path](&v.Raw)
	is[lib.DownscaleOptions](&v.Options)
}

var _ func(*lib.Downscaling) error = (*lib.Downscaling).Check
var _ func(*lib.Downscaling, context.Context, ...lib.DistanceOptions) (*lib.DistanceTravelled, error) = (*lib.Downscaling).Distance
var _ func(*lib.Downscaling) string = (*lib.Downscaling).HTML
var _ func(*lib.Downscaling) int = (*lib.Downscaling).Len
var _ func(*lib.Downscaling) lib.Methods = (*lib.Downscaling).Methods
var _ func(*lib.Downscaling) float64 = (*lib.Downscaling).PathLength
var _ func(*lib.Downscaling, context.Context, int, ...lib.DrawOptions) (lib.Tracks, error) = (*lib.Downscaling).Sample
var _ func(*lib.Downscaling, string) error = (*lib.Downscaling).Save
var _ func(*lib.Downscaling, string) error = (*lib.Downscaling).SaveCSV
var _ func(*lib.Downscaling) string = (*lib.Downscaling).String
var _ func(*lib.Downscaling) *lib.Table = (*lib.Downscaling).Table
var _ func(*lib.Downscaling, int) time.Time = (*lib.Downscaling).Time
var _ func(*lib.Downscaling) (*lib.Track, error) = (*lib.Downscaling).Track

var _ map[lib.DrawOptions]bool

func _(v *lib.DrawOptions) {
	is[uint64](&v.Seed)
}

var _ func() lib.Mean = lib.Drift

var _ map[lib.DroppedRows]bool

func _(v *lib.DroppedRows) {
	is[int](&v.NotVisible)
	is[int](&v.Outlier)
	is[int](&v.NoPosition)
	is[int](&v.ZeroPosition)
	is[int](&v.NoAnimal)
	is[int](&v.NoTime)
	is[int](&v.SameTime)
}

var _ func(context.Context, *lib.UD, *lib.UD, ...lib.MoversOptions) (*lib.MoversDistance, error) = lib.EarthMovers

var _ lib.EmpiricalVariogram

func _(v *lib.EmpiricalVariogram) {
	is[[]string](&v.IDs)
	is[float64](&v.Step)
	is[[]float64](&v.Lag)
	is[[]float64](&v.Semivariance)
	is[[]float64](&v.DOF)
	is[lib.Methods](&v.Provenance)
	is[[]string](&v.Warnings)
}

var _ func(*lib.EmpiricalVariogram, float64) lib.Estimate = (*lib.EmpiricalVariogram).At
var _ func(*lib.EmpiricalVariogram) error = (*lib.EmpiricalVariogram).Check
var _ func(*lib.EmpiricalVariogram) lib.Methods = (*lib.EmpiricalVariogram).Methods
var _ func(*lib.EmpiricalVariogram) string = (*lib.EmpiricalVariogram).Name
var _ func(*lib.EmpiricalVariogram, []float64) (*lib.EmpiricalVariogram, error) = (*lib.EmpiricalVariogram).Rebin
var _ func(*lib.EmpiricalVariogram, string) error = (*lib.EmpiricalVariogram).Save
var _ func(*lib.EmpiricalVariogram) string = (*lib.EmpiricalVariogram).String
var _ func(*lib.EmpiricalVariogram) *lib.Table = (*lib.EmpiricalVariogram).Table

var _ map[lib.Estimate]bool

func _(v *lib.Estimate) {
	is[float64](&v.Value)
	is[float64](&v.Low)
	is[float64](&v.High)
	is[lib.Unit](&v.Unit)
}

var _ func(lib.Estimate, float64) bool = lib.Estimate.Covers
var _ func(lib.Estimate) string = lib.Estimate.String
var _ func(lib.LangevinMethod) = typeOf(lib.Euler)
var _ = map[bool]int{false: 0, lib.Euler == "Euler": 1}

var _ map[lib.Extent]bool

func _(v *lib.Extent) {
	is[float64](&v.West)
	is[float64](&v.South)
	is[float64](&v.East)
	is[float64](&v.North)
}

var _ func(lib.Extent) string = lib.Extent.String
var _ func(lib.Extent, float64) lib.Extent = lib.Extent.Widen
var _ func(context.Context, lib.Covariate, *lib.Track) (*lib.Extracted, error) = lib.Extract

var _ lib.Extracted

func _(v *lib.Extracted) {
	is[string](&v.ID)
	is[string](&v.Covariate)
	is[[]float64](&v.Value)
	is[[]float64](&v.DX)
	is[[]float64](&v.DY)
	is[float64](&v.Missing)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Extracted) string = (*lib.Extracted).HTML
var _ func(*lib.Extracted) string = (*lib.Extracted).String
var _ func(*lib.Extracted) *lib.Table = (*lib.Extracted).Table
var _ func() lib.Model = lib.FBM
var _ func(context.Context, string) error = lib.FetchDatasets
var _ func(context.Context, *lib.Track, ...lib.OutlierOptions) (*lib.Outliers, error) = lib.FindOutliers
var _ func(context.Context, *lib.Track, lib.Model, ...lib.FitOptions) (*lib.Fitted, error) = lib.Fit
var _ func(context.Context, *lib.Track, ...lib.BridgeOptions) (*lib.Bridge, error) = lib.FitBridge
var _ func(context.Context, *lib.Track, []float64) (*lib.CHBBFit, error) = lib.FitCHBB
var _ func(context.Context, lib.Tracks, lib.Model, ...lib.FitOptions) (*lib.Individuals, error) = lib.FitEach

var _ map[lib.FitFailure]bool

func _(v *lib.FitFailure) {
	is[string](&v.ID)
	is[string](&v.Reason)
}

var _ func(context.Context, *lib.Track, lib.GOUSplines, ...lib.GOUOptions) (*lib.GOUFit, error) = lib.FitGOU
var _ func(context.Context, []float64, []float64, ...lib.IFOUOptions) (*lib.IFOUFit, error) = lib.FitIFOU
var _ func(context.Context, *lib.Track, ...lib.IFOUOptions) (*lib.IFOUAxes, error) = lib.FitIFOUAxes
var _ func(context.Context, lib.Tracks, []lib.Covariate, ...lib.LangevinOptions) (*lib.LangevinFit, error) = lib.FitLangevin

var _ lib.FitMethod = lib.FitMethod(*new(int))
var _ func(lib.FitMethod) string = lib.FitMethod.String

var _ lib.FitOptions

func _(v *lib.FitOptions) {
	is[lib.FitMethod](&v.Method)
	is[bool](&v.Isotropic)
	is[lib.Mean](&v.Mean)
	is[lib.LocationError](&v.Error)
	is[lib.Params](&v.Fixed)
	is[bool](&v.Profile)
}

var _ func(context.Context, lib.Tracks, lib.Model, ...lib.FitOptions) (*lib.Fitted, error) = lib.FitPopulation
var _ func(context.Context, lib.Tracks, lib.Potential, ...lib.PotentialOptions) (*lib.PotentialFit, error) = lib.FitPotential
var _ func(context.Context, lib.Tracks, lib.Potential, ...lib.MixtureOptions) (*lib.PotentialMixture, error) = lib.FitPotentialMixture
var _ func(context.Context, *lib.EmpiricalVariogram, lib.Model) (*lib.VariogramFit, error) = lib.FitVariogram

var _ lib.Fitted

func _(v *lib.Fitted) {
	is[lib.Model](&v.Model)
	is[lib.Tracks](&v.Tracks)
	is[lib.FitOptions](&v.Options)
	is[[]lib.FittedParameter](&v.Parameters)
	is[[][2]float64](&v.Mean)
	is[[2][2]float64](&v.Sigma)
	is[float64](&v.DOFArea)
	is[float64](&v.LogLik)
	is[float64](&v.MaxLogLik)
	is[bool](&v.Conditional)
	is[int](&v.K)
	is[float64](&v.AIC)
	is[float64](&v.AICc)
	is[float64](&v.BIC)
	is[string](&v.Solver)
	is[[]string](&v.Notes)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Fitted, float64) lib.Estimate = (*lib.Fitted).Area
var _ func(*lib.Fitted) error = (*lib.Fitted).Check
var _ func(*lib.Fitted) bool = (*lib.Fitted).ConstantMean
var _ func(*lib.Fitted, float64) float64 = (*lib.Fitted).Correlation
var _ func(*lib.Fitted) func(lag float64) float64 = (*lib.Fitted).CorrelationFunc
var _ func(*lib.Fitted, float64) lib.Estimate = (*lib.Fitted).ForagingArea
var _ func(*lib.Fitted) string = (*lib.Fitted).HTML
var _ func(*lib.Fitted, int, []float64) ([]float64, []float64, error) = (*lib.Fitted).MeanAt
var _ func(*lib.Fitted) lib.Methods = (*lib.Fitted).Methods
var _ func(*lib.Fitted) string = (*lib.Fitted).Name
var _ func(*lib.Fitted, string) lib.Estimate = (*lib.Fitted).Param
var _ func(*lib.Fitted) lib.Params = (*lib.Fitted).Params
var _ func(*lib.Fitted, context.Context, ...string) (*lib.Profile, error) = (*lib.Fitted).Profile
var _ func(*lib.Fitted, context.Context) (*lib.Residuals, error) = (*lib.Fitted).Residuals
var _ func(*lib.Fitted, string) error = (*lib.Fitted).Save
var _ func(*lib.Fitted, float64) lib.Estimate = (*lib.Fitted).Semivariance
var _ func(*lib.Fitted) bool = (*lib.Fitted).Stationary
var _ func(*lib.Fitted) string = (*lib.Fitted).String
var _ func(*lib.Fitted) *lib.Table = (*lib.Fitted).Table
var _ func(*lib.Fitted, []float64) (*lib.VariogramCurve, error) = (*lib.Fitted).Variogram

var _ map[lib.FittedParameter]bool

func _(v *lib.FittedParameter) {
	is[string](&v.Name)
	is[string](&v.Meaning)
	is[lib.Estimate](&v.Estimate)
	is[bool](&v.Fixed)
}

var _ map[lib.Fix]bool

func _(v *lib.Fix) {
	is[int](&v.Index)
	is[float64](&v.T)
	is[time.Time](&v.Time)
	is[float64](&v.X)
	is[float64](&v.Y)
	is[float64](&v.Lon)
	is[float64](&v.Lat)
	is[float64](&v.HDOP)
	is[float64](&v.SemiMajor)
	is[string](&v.ArgosClass)
}

var _ func(float64) string = lib.FormatNumber

var _ lib.GOU

func _(v *lib.GOU) {
	is[lib.GOUSplines](&v.Splines)
	is[float64](&v.Start)
	is[float64](&v.End)
	is[float64](&v.Origin)
	is[[]float64](&v.Rate)
	is[[]float64](&v.Drift)
	is[float64](&v.Variance)
}

var _ lib.GOUAxis

func _(v *lib.GOUAxis) {
	is[lib.GOU](&v.Process)
	is[lib.Estimate](&v.Variance)
	is[[]lib.Estimate](&v.Rate)
	is[[]lib.Estimate](&v.Drift)
	is[float64](&v.LogLik)
}

var _ lib.GOUFit

func _(v *lib.GOUFit) {
	is[lib.GOUAxis](&v.X)
	is[lib.GOUAxis](&v.Y)
	is[*lib.Track](&v.Fixes)
	is[lib.GOUOptions](&v.Options)
	is[[]string](&v.Warnings)
}

var _ func(*lib.GOUFit, context.Context, []float64) (*lib.Path, error) = (*lib.GOUFit).Expected
var _ func(*lib.GOUFit) string = (*lib.GOUFit).HTML
var _ func(*lib.GOUFit) lib.Methods = (*lib.GOUFit).Methods
var _ func(*lib.GOUFit, string) error = (*lib.GOUFit).Save
var _ func(*lib.GOUFit) string = (*lib.GOUFit).String
var _ func(*lib.GOUFit) *lib.Table = (*lib.GOUFit).Table

var _ map[lib.GOUOptions]bool

func _(v *lib.GOUOptions) {
	is[float64](&v.GPSError)
}

var _ lib.GOUScore

func _(v *lib.GOUScore) {
	is[lib.AxisScore](&v.AxisScore)
	is[lib.GOUSplines](&v.Splines)
	is[bool](&v.Finalist)
}

var _ lib.GOUSelection

func _(v *lib.GOUSelection) {
	is[string](&v.ID)
	is[lib.MeldOptions](&v.Best)
	is[[]lib.GOUScore](&v.X)
	is[[]lib.GOUScore](&v.Y)
	is[int](&v.LeaveOut)
	is[[]string](&v.Warnings)
}

var _ func(*lib.GOUSelection) string = (*lib.GOUSelection).HTML
var _ func(*lib.GOUSelection) lib.Methods = (*lib.GOUSelection).Methods
var _ func(*lib.GOUSelection) string = (*lib.GOUSelection).String
var _ func(*lib.GOUSelection) *lib.Table = (*lib.GOUSelection).Table

var _ map[lib.GOUSplines]bool

func _(v *lib.GOUSplines) {
	is[int](&v.RateSize)
	is[int](&v.RateOrder)
	is[int](&v.DriftSize)
	is[int](&v.DriftOrder)
}

var _ func(lib.GOUSplines) string = lib.GOUSplines.String

var _ map[lib.GridOptions]bool

func _(v *lib.GridOptions) {
	is[float64](&v.Cell)
}

var _ float32 = lib.Hour
var _ = map[bool]int{false: 0, lib.Hour == 3600: 1}

var _ map[lib.HurstTest]bool

func _(v *lib.HurstTest) {
	is[float64](&v.Statistic)
	is[float64](&v.P)
	is[float64](&v.Beta)
	is[float64](&v.Sigma)
}

var _ func() lib.Model = lib.IFOU

var _ lib.IFOUAxes

func _(v *lib.IFOUAxes) {
	is[string](&v.ID)
	is[*lib.IFOUFit](&v.X)
	is[*lib.IFOUFit](&v.Y)
	is[float64](&v.LogLik)
	is[float64](&v.AIC)
	is[[]string](&v.Warnings)
	is[bool](&v.Elapsed)
	is[*lib.Projection](&v.Projection)
}

var _ func(*lib.IFOUAxes) string = (*lib.IFOUAxes).HTML
var _ func(*lib.IFOUAxes) lib.Methods = (*lib.IFOUAxes).Methods
var _ func(*lib.IFOUAxes, context.Context, []float64) (*lib.Path, error) = (*lib.IFOUAxes).Predict
var _ func(*lib.IFOUAxes, string) error = (*lib.IFOUAxes).Save
var _ func(*lib.IFOUAxes) string = (*lib.IFOUAxes).String
var _ func(*lib.IFOUAxes) *lib.Table = (*lib.IFOUAxes).Table
var _ func(float64, float64, float64, float64) float64 = lib.IFOUCovariance

var _ lib.IFOUFit

func _(v *lib.IFOUFit) {
	is[string](&v.Name)
	is[[]float64](&v.T)
	is[[]float64](&v.X)
	is[lib.Estimate](&v.Beta)
	is[lib.Estimate](&v.H)
	is[lib.Estimate](&v.Sigma)
	is[lib.Params](&v.Fixed)
	is[float64](&v.LogLik)
	is[float64](&v.AIC)
	is[lib.HurstTest](&v.Memory)
	is[string](&v.Solver)
	is[[]string](&v.Notes)
	is[[]string](&v.Warnings)
}

var _ func(*lib.IFOUFit) string = (*lib.IFOUFit).HTML
var _ func(*lib.IFOUFit) lib.Methods = (*lib.IFOUFit).Methods
var _ func(*lib.IFOUFit, string) lib.Estimate = (*lib.IFOUFit).Param
var _ func(*lib.IFOUFit) lib.Params = (*lib.IFOUFit).Params
var _ func(*lib.IFOUFit, context.Context, []float64, ...lib.IFOUPredictOptions) (*lib.IFOUPrediction, error) = (*lib.IFOUFit).Predict
var _ func(*lib.IFOUFit, context.Context, ...string) (*lib.Profile, error) = (*lib.IFOUFit).Profile
var _ func(*lib.IFOUFit, string) error = (*lib.IFOUFit).Save
var _ func(*lib.IFOUFit) string = (*lib.IFOUFit).String
var _ func(*lib.IFOUFit) *lib.Table = (*lib.IFOUFit).Table
var _ func(*lib.IFOUFit, context.Context, []float64, ...lib.IFOUPredictOptions) (*lib.IFOUPrediction, error) = (*lib.IFOUFit).Velocity

var _ lib.IFOUOptions

func _(v *lib.IFOUOptions) {
	is[string](&v.Name)
	is[lib.Params](&v.Fixed)
	is[bool](&v.SkipIntervals)
}

var _ map[lib.IFOUPredictOptions]bool

func _(v *lib.IFOUPredictOptions) {
	is[int](&v.Paths)
	is[uint64](&v.Seed)
}

var _ lib.IFOUPrediction

func _(v *lib.IFOUPrediction) {
	is[*lib.IFOUFit](&v.Fit)
	is[bool](&v.Velocity)
	is[[]float64](&v.T)
	is[[]float64](&v.Mean)
	is[[]float64](&v.SD)
	is[[][]float64](&v.Paths)
	is[uint64](&v.Seed)
	is[[]string](&v.Warnings)
}

var _ func(*lib.IFOUPrediction, int) lib.Estimate = (*lib.IFOUPrediction).At
var _ func(*lib.IFOUPrediction) error = (*lib.IFOUPrediction).Check
var _ func(*lib.IFOUPrediction) string = (*lib.IFOUPrediction).HTML
var _ func(*lib.IFOUPrediction) lib.Methods = (*lib.IFOUPrediction).Methods
var _ func(*lib.IFOUPrediction, string) error = (*lib.IFOUPrediction).Save
var _ func(*lib.IFOUPrediction) string = (*lib.IFOUPrediction).String
var _ func(*lib.IFOUPrediction) *lib.Table = (*lib.IFOUPrediction).Table
var _ func() lib.Model = lib.IID
var _ func() lib.Model = lib.IOU

var _ lib.Individuals

func _(v *lib.Individuals) {
	is[[]*lib.Fitted](&v.Fits)
	is[[]lib.FitFailure](&v.Failures)
	is[float64](&v.LogLik)
	is[float64](&v.AIC)
	is[int](&v.K)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Individuals, string) (*lib.Fitted, error) = (*lib.Individuals).Get
var _ func(*lib.Individuals) string = (*lib.Individuals).HTML
var _ func(*lib.Individuals, string) lib.Estimate = (*lib.Individuals).Mean
var _ func(*lib.Individuals) lib.Methods = (*lib.Individuals).Methods
var _ func(*lib.Individuals, string) error = (*lib.Individuals).Save
var _ func(*lib.Individuals) string = (*lib.Individuals).String
var _ func(*lib.Individuals) *lib.Table = (*lib.Individuals).Table
var _ func(*lib.Individuals, string) lib.Estimate = (*lib.Individuals).Typical
var _ func(*lib.Track, []float64) (*lib.Path, error) = lib.Interpolate
var _ func(context.Context, *lib.Track, ...lib.KDEOptions) (*lib.UD, error) = lib.KDE

var _ map[lib.KDEOptions]bool

func _(v *lib.KDEOptions) {
	is[float64](&v.Bandwidth)
	is[float64](&v.Cell)
}

var _ float32 = lib.Km
var _ = map[bool]int{false: 0, lib.Km == 1000: 1}
var _ func(lib.KnotMetric) = typeOf(lib.KnotBayesFactor)
var _ = map[bool]int{false: 0, lib.KnotBayesFactor == 2: 1}

var _ map[lib.KnotChoice]bool

func _(v *lib.KnotChoice) {
	is[float64](&v.Time)
	is[float64](&v.Score)
}

var _ func(lib.KnotMetric) = typeOf(lib.KnotDivergence)
var _ = map[bool]int{false: 0, lib.KnotDivergence == 1: 1}
var _ func(lib.KnotMetric) = typeOf(lib.KnotFractionalFactor)
var _ = map[bool]int{false: 0, lib.KnotFractionalFactor == 4: 1}
var _ func(lib.KnotMetric) = typeOf(lib.KnotIntrinsicFactor)
var _ = map[bool]int{false: 0, lib.KnotIntrinsicFactor == 3: 1}
var _ func(lib.KnotMetric) = typeOf(lib.KnotLikelihoodRatio)
var _ = map[bool]int{false: 0, lib.KnotLikelihoodRatio == 0: 1}

var _ lib.KnotMetric = lib.KnotMetric(*new(int))
var _ func(lib.KnotMetric) string = lib.KnotMetric.String

var _ map[lib.KnotOptions]bool

func _(v *lib.KnotOptions) {
	is[int](&v.Count)
	is[lib.KnotMetric](&v.Metric)
	is[int](&v.LeastInside)
	is[float64](&v.PriorFixes)
}

var _ lib.LangevinFit

func _(v *lib.LangevinFit) {
	is[lib.LangevinMethod](&v.Method)
	is[[]string](&v.Names)
	is[[]lib.Estimate](&v.Beta)
	is[lib.Estimate](&v.Gamma2)
	is[[][]float64](&v.Covariance)
	is[float64](&v.LogLik)
	is[float64](&v.AIC)
	is[int](&v.Steps)
	is[[]int](&v.LeftOut)
	is[[]float64](&v.Missing)
	is[*lib.MonteCarlo](&v.MonteCarlo)
	is[[]string](&v.Warnings)
	is[lib.Tracks](&v.Tracks)
	is[[]lib.Covariate](&v.Covariates)
}

var _ func(*lib.LangevinFit) error = (*lib.LangevinFit).Check
var _ func(*lib.LangevinFit) string = (*lib.LangevinFit).HTML
var _ func(*lib.LangevinFit, context.Context, []float64, float64) (float64, error) = (*lib.LangevinFit).LogLikAt
var _ func(*lib.LangevinFit) lib.Methods = (*lib.LangevinFit).Methods
var _ func(*lib.LangevinFit, string) lib.Estimate = (*lib.LangevinFit).Param
var _ func(*lib.LangevinFit, context.Context, ...string) (*lib.Profile, error) = (*lib.LangevinFit).Profile
var _ func(*lib.LangevinFit, string) error = (*lib.LangevinFit).Save
var _ func(*lib.LangevinFit, context.Context, []float64, ...lib.DiffusionOptions) (lib.Tracks, error) = (*lib.LangevinFit).Simulate
var _ func(*lib.LangevinFit) string = (*lib.LangevinFit).String
var _ func(*lib.LangevinFit) *lib.Table = (*lib.LangevinFit).Table
var _ func(*lib.LangevinFit, context.Context, ...lib.GridOptions) (*lib.UD, error) = (*lib.LangevinFit).UD
var _ func(*lib.LangevinFit, context.Context, lib.Extent, ...lib.GridOptions) (*lib.UD, error) = (*lib.LangevinFit).UDOver

var _ lib.LangevinMethod = lib.LangevinMethod(*new(string))

var _ map[lib.LangevinOptions]bool

func _(v *lib.LangevinOptions) {
	is[lib.LangevinMethod](&v.Method)
	is[int](&v.Nodes)
	is[float64](&v.Step)
	is[int](&v.Bridges)
	is[bool](&v.Guided)
	is[float64](&v.MaxGap)
	is[uint64](&v.Seed)
}

var _ lib.LangevinRanking = lib.LangevinRanking(*new([]*lib.LangevinFit))
var _ func(lib.LangevinRanking) string = lib.LangevinRanking.HTML
var _ func(lib.LangevinRanking) string = lib.LangevinRanking.String
var _ func(lib.LangevinRanking) *lib.Table = lib.LangevinRanking.Table
var _ func(*lib.Fitted, *lib.Fitted) (*lib.RatioTest, error) = lib.LikelihoodRatio
var _ func(string) (*lib.Bridge, error) = lib.LoadBridge
var _ func(string) (*lib.BridgeComparison, error) = lib.LoadBridgeComparison
var _ func(string) (*lib.CHBBFit, error) = lib.LoadCHBBFit
var _ func(string) (*lib.Downscaling, error) = lib.LoadDownscaling
var _ func(string, ...lib.Model) (*lib.Fitted, error) = lib.LoadFit
var _ func(string) (*lib.GOUFit, error) = lib.LoadGOUFit
var _ func(string) (*lib.IFOUAxes, error) = lib.LoadIFOUAxes
var _ func(string) (*lib.IFOUFit, error) = lib.LoadIFOUFit
var _ func(string) (*lib.IFOUPrediction, error) = lib.LoadIFOUPrediction
var _ func(string, ...lib.Model) (*lib.Individuals, error) = lib.LoadIndividuals
var _ func(string) (*lib.LangevinFit, error) = lib.LoadLangevinFit
var _ func(string) (*lib.Melding, error) = lib.LoadMelding
var _ func(string) (*lib.Path, error) = lib.LoadPath
var _ func(string) (*lib.PotentialFit, error) = lib.LoadPotentialFit
var _ func(string) (*lib.PotentialMixture, error) = lib.LoadPotentialMixture
var _ func(string) (*lib.Prediction, error) = lib.LoadPrediction
var _ func(string, ...lib.Model) (lib.Ranking, error) = lib.LoadRanking
var _ func(string) (*lib.Reckoning, error) = lib.LoadReckoning
var _ func(string) (*lib.Spectrum, error) = lib.LoadSpectrum
var _ func(string) (*lib.UD, error) = lib.LoadUD
var _ func(string) (*lib.EmpiricalVariogram, error) = lib.LoadVariogram
var _ func(string, ...lib.Model) (*lib.VariogramFit, error) = lib.LoadVariogramFit

var _ lib.LocationError

func _(v *lib.LocationError) {
	is[float64](&v.SD)
	is[bool](&v.PerFix)
	is[map[string]float64](&v.Classes)
	is[bool](&v.Estimate)
}

var _ func(context.Context, *lib.Track, lib.Model, lib.Params, ...lib.FitOptions) (float64, error) = lib.LogLikelihood
var _ func(lib.FitMethod) = typeOf(lib.ML)
var _ = map[bool]int{false: 0, lib.ML == 1: 1}
var _ func(lib.FitMethod) = typeOf(lib.Markovian)
var _ = map[bool]int{false: 0, lib.Markovian == 3: 1}
var _ func() lib.Model = lib.Matern

var _ lib.Mean
var _ func(lib.Mean, lib.Mean) lib.Mean = lib.Mean.And
var _ func(lib.Mean) []string = lib.Mean.Terms
var _ func(context.Context, *lib.Fitted, ...lib.MeanSpeedOptions) (*lib.Travel, error) = lib.MeanSpeed

var _ map[lib.MeanSpeedOptions]bool

func _(v *lib.MeanSpeedOptions) {
	is[float64](&v.From)
	is[float64](&v.To)
	is[uint64](&v.Seed)
	is[string](&v.ID)
}

var _ func(context.Context, []*lib.UD, []float64) (*lib.UD, error) = lib.MeanUD
var _ func(context.Context, *lib.Track, lib.Positions, ...lib.MeldOptions) (*lib.Melding, error) = lib.Meld

var _ lib.MeldFit

func _(v *lib.MeldFit) {
	is[lib.Estimate](&v.MovementVariance)
	is[lib.Estimate](&v.ReckoningVariance)
	is[[]lib.Estimate](&v.Bias)
	is[float64](&v.LogLik)
	is[*lib.GOU](&v.Prior)
}

var _ func(lib.MeldFit) float64 = lib.MeldFit.Share

var _ map[lib.MeldOptions]bool

func _(v *lib.MeldOptions) {
	is[float64](&v.GPSError)
	is[bool](&v.PerFix)
	is[int](&v.BiasOrder)
	is[bool](&v.Empirical)
	is[float64](&v.MovementVariance)
	is[float64](&v.ReckoningVariance)
	is[lib.GOUSplines](&v.PriorX)
	is[lib.GOUSplines](&v.PriorY)
}

var _ lib.Melding

func _(v *lib.Melding) {
	is[lib.Path](&v.Path)
	is[lib.MeldFit](&v.FitX)
	is[lib.MeldFit](&v.FitY)
	is[*lib.Track](&v.Fixes)
	is[*lib.Path](&v.Raw)
	is[lib.MeldOptions](&v.Options)
}

var _ func(*lib.Melding) error = (*lib.Melding).Check
var _ func(*lib.Melding, context.Context, ...lib.DistanceOptions) (*lib.DistanceTravelled, error) = (*lib.Melding).Distance
var _ func(*lib.Melding) string = (*lib.Melding).HTML
var _ func(*lib.Melding) int = (*lib.Melding).Len
var _ func(*lib.Melding) lib.Methods = (*lib.Melding).Methods
var _ func(*lib.Melding) float64 = (*lib.Melding).PathLength
var _ func(*lib.Melding, context.Context, int, ...lib.DrawOptions) (lib.Tracks, error) = (*lib.Melding).Sample
var _ func(*lib.Melding, string) error = (*lib.Melding).Save
var _ func(*lib.Melding, string) error = (*lib.Melding).SaveCSV
var _ func(*lib.Melding) string = (*lib.Melding).String
var _ func(*lib.Melding) *lib.Table = (*lib.Melding).Table
var _ func(*lib.Melding, int) time.Time = (*lib.Melding).Time
var _ func(*lib.Melding) (*lib.Track, error) = (*lib.Melding).Track

var _ lib.Methods

func _(v *lib.Methods) {
	is[string](&v.Text)
	is[[]string](&v.Citations)
	is[string](&v.Version)
	is[bool](&v.Seeded)
	is[uint64](&v.Seed)
}

var _ func(lib.Methods) string = lib.Methods.Markdown
var _ func(lib.Methods) string = lib.Methods.String
var _ func(lib.Unit) = typeOf(lib.Metres)
var _ = map[bool]int{false: 0, lib.Metres == "m": 1}
var _ func(lib.Unit) = typeOf(lib.MetresPerSecond)
var _ = map[bool]int{false: 0, lib.MetresPerSecond == "m/s": 1}
var _ float32 = lib.Minute
var _ = map[bool]int{false: 0, lib.Minute == 60: 1}

var _ map[lib.MixtureOptions]bool

func _(v *lib.MixtureOptions) {
	is[int](&v.Components)
	is[bool](&v.SharedVariance)
	is[int](&v.Starts)
	is[float64](&v.MaxGap)
	is[uint64](&v.Seed)
}

var _ map[lib.Model]bool
var _ func(lib.Model) string = lib.Model.Name
var _ func(lib.Model) []string = lib.Model.Parameters
var _ func(lib.Model) string = lib.Model.String
var _ func(lib.Model, lib.Params) lib.Process = lib.Model.With

var _ lib.ModelPreview

func _(v *lib.ModelPreview) {
	is[string](&v.Title)
	is[[]float64](&v.Lag)
	is[[]float64](&v.Correlation)
	is[[]float64](&v.Semivariance)
	is[lib.Tracks](&v.Paths)
	is[[]string](&v.Warnings)
}

var _ func(*lib.ModelPreview) string = (*lib.ModelPreview).HTML
var _ func(*lib.ModelPreview) string = (*lib.ModelPreview).String
var _ func(*lib.ModelPreview) *lib.Table = (*lib.ModelPreview).Table

var _ lib.MonteCarlo

func _(v *lib.MonteCarlo) {
	is[int](&v.Bridges)
	is[int](&v.Nodes)
	is[float64](&v.Step)
	is[float64](&v.Stiffness)
	is[uint64](&v.Seed)
	is[float64](&v.SampleSize)
	is[float64](&v.LeastSampleSize)
	is[[]float64](&v.BetaError)
	is[[]float64](&v.BetaBias)
	is[float64](&v.Gamma2Error)
	is[float64](&v.Gamma2Bias)
	is[float64](&v.LogLikError)
	is[float64](&v.LogLikBias)
	is[[]lib.MonteCarloStage](&v.Stages)
}

var _ lib.MonteCarloStage

func _(v *lib.MonteCarloStage) {
	is[int](&v.Bridges)
	is[int](&v.Nodes)
	is[[]float64](&v.Beta)
	is[float64](&v.Gamma2)
}

var _ lib.MoversDistance

func _(v *lib.MoversDistance) {
	is[float64](&v.Distance)
	is[float64](&v.Moved)
	is[float64](&v.Bound)
	is[[2]string](&v.Of)
	is[[]string](&v.Warnings)
}

var _ func(*lib.MoversDistance) string = (*lib.MoversDistance).HTML
var _ func(*lib.MoversDistance) lib.Methods = (*lib.MoversDistance).Methods
var _ func(*lib.MoversDistance) string = (*lib.MoversDistance).String
var _ func(*lib.MoversDistance) *lib.Table = (*lib.MoversDistance).Table

var _ map[lib.MoversOptions]bool

func _(v *lib.MoversOptions) {
	is[int](&v.Piles)
}

var _ func(string, func(x float64, y float64) float64) *lib.CovariateFunc = lib.NewCovariate
var _ func(string) (*lib.Projection, error) = lib.NewProjection
var _ func(string, float64, float64, float64, int, []float64) (*lib.Raster, error) = lib.NewRaster
var _ func(string, ...string) *lib.Table = lib.NewTable
var _ func(string, []float64, []float64, []float64) (*lib.Track, error) = lib.NewTrack
var _ func(string, float64, float64, float64, int, []float64) (*lib.UD, error) = lib.NewUD
var _ float32 = lib.NoBias
var _ = map[bool]int{false: 0, lib.NoBias == -1: 1}
var _ func() lib.Model = lib.OU
var _ func() lib.Model = lib.OUF
var _ func(context.Context, *lib.Fitted, ...lib.OccurrenceOptions) (*lib.UD, error) = lib.Occurrence

var _ map[lib.OccurrenceOptions]bool

func _(v *lib.OccurrenceOptions) {
	is[float64](&v.Cell)
	is[float64](&v.MaxGap)
	is[string](&v.ID)
}

var _ map[lib.OutlierOptions]bool

func _(v *lib.OutlierOptions) {
	is[float64](&v.MaxSpeed)
	is[float64](&v.MaxDistance)
	is[float64](&v.Error)
}

var _ lib.Outliers

func _(v *lib.Outliers) {
	is[*lib.Track](&v.Track)
	is[[]bool](&v.Flagged)
	is[[]float64](&v.Distance)
	is[[]float64](&v.Speed)
	is[float64](&v.MaxSpeed)
	is[float64](&v.MaxDistance)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Outliers) error = (*lib.Outliers).Check
var _ func(*lib.Outliers) (*lib.Track, error) = (*lib.Outliers).Clean
var _ func(*lib.Outliers) int = (*lib.Outliers).Count
var _ func(*lib.Outliers) string = (*lib.Outliers).HTML
var _ func(*lib.Outliers) string = (*lib.Outliers).String
var _ func(*lib.Outliers) *lib.Table = (*lib.Outliers).Table
var _ func(context.Context, *lib.UD, *lib.UD) (*lib.RangeOverlap, error) = lib.Overlap
var _ func(lib.FitMethod) = typeOf(lib.PHREML)
var _ = map[bool]int{false: 0, lib.PHREML == 0: 1}

var _ map[lib.Parameter]bool
var _ func(lib.Parameter, float64) lib.Parameter = lib.Parameter.From
var _ func(lib.Parameter) string = lib.Parameter.Name

var _ lib.Params = lib.Params(*new(map[string]float64))

var _ lib.Path

func _(v *lib.Path) {
	is[string](&v.ID)
	is[[]float64](&v.T)
	is[[]float64](&v.X)
	is[[]float64](&v.Y)
	is[[]float64](&v.SDX)
	is[[]float64](&v.SDY)
	is[[]string](&v.Warnings)
	is[bool](&v.Elapsed)
	is[*lib.Projection](&v.Projection)
	is[string](&v.Method)
	is[lib.Methods](&v.Provenance)
}

var _ func(*lib.Path) error = (*lib.Path).Check
var _ func(*lib.Path) string = (*lib.Path).HTML
var _ func(*lib.Path) int = (*lib.Path).Len
var _ func(*lib.Path) lib.Methods = (*lib.Path).Methods
var _ func(*lib.Path) float64 = (*lib.Path).PathLength
var _ func(*lib.Path, string) error = (*lib.Path).Save
var _ func(*lib.Path, string) error = (*lib.Path).SaveCSV
var _ func(*lib.Path) string = (*lib.Path).String
var _ func(*lib.Path) *lib.Table = (*lib.Path).Table
var _ func(*lib.Path, int) time.Time = (*lib.Path).Time
var _ func(*lib.Path) (*lib.Track, error) = (*lib.Path).Track

var _ lib.PathMethod

func _(v *lib.PathMethod) {
	is[string](&v.Name)
}

var _ lib.PathScore

func _(v *lib.PathScore) {
	is[string](&v.Method)
	is[lib.AxisScore](&v.X)
	is[lib.AxisScore](&v.Y)
}

var _ map[lib.Peak]bool

func _(v *lib.Peak) {
	is[float64](&v.Period)
	is[float64](&v.Power)
	is[float64](&v.Prominence)
	is[float64](&v.Schedule)
}

var _ func(float64) lib.Model = lib.Periodic
var _ func(context.Context, *lib.Track, ...lib.PeriodogramOptions) (*lib.Spectrum, error) = lib.Periodogram

var _ lib.PeriodogramOptions

func _(v *lib.PeriodogramOptions) {
	is[float64](&v.MinPeriod)
	is[int](&v.Oversample)
	is[[]float64](&v.Periods)
}

var _ func(string, float64, ...lib.PerlinOptions) *lib.CovariateFunc = lib.Perlin

var _ map[lib.PerlinOptions]bool

func _(v *lib.PerlinOptions) {
	is[float64](&v.Amplitude)
	is[int](&v.Octaves)
	is[uint64](&v.Seed)
}

var _ lib.Polygon

func _(v *lib.Polygon) {
	is[lib.Ring](&v.Shell)
	is[[]lib.Ring](&v.Holes)
}

var _ func(lib.Polygon) float64 = lib.Polygon.Area
var _ func(context.Context, lib.Tracks, ...lib.VariogramOptions) (*lib.EmpiricalVariogram, error) = lib.PooledVariogram

var _ lib.Positions = new(lib.Downscaling)
var _ lib.Positions = new(lib.Melding)
var _ lib.Positions = new(lib.Path)
var _ lib.Positions = new(lib.Prediction)
var _ lib.Positions = new(lib.Reckoning)
var _ lib.Positions = new(lib.Track)
var _ func(string) lib.Parameter = lib.Positive

var _ lib.Potential

func _(v *lib.Potential) {
	is[lib.PotentialKind](&v.Kind)
	is[int](&v.Splines)
	is[lib.Extent](&v.Extent)
	is[[]lib.Attractor](&v.Attractors)
}

var _ func(lib.PotentialKind) = typeOf(lib.PotentialAttraction)
var _ = map[bool]int{false: 0, lib.PotentialAttraction == "attraction": 1}

var _ lib.PotentialField

func _(v *lib.PotentialField) {
	is[lib.Potential](&v.Potential)
	is[[]string](&v.Terms)
	is[[]lib.Estimate](&v.Beta)
	is[[][]float64](&v.Covariance)
	is[lib.Estimate](&v.Sigma2)
}

var _ func(*lib.PotentialField, float64, float64) float64 = (*lib.PotentialField).At
var _ func(*lib.PotentialField, float64, float64) (lib.Estimate, lib.Estimate) = (*lib.PotentialField).Drift
var _ func(*lib.PotentialField, string) lib.Estimate = (*lib.PotentialField).Param

var _ lib.PotentialFit

func _(v *lib.PotentialFit) {
	is[lib.PotentialField](&v.PotentialField)
	is[float64](&v.LogLik)
	is[float64](&v.AIC)
	is[int](&v.Steps)
	is[lib.Tracks](&v.Tracks)
	is[[]string](&v.Warnings)
}

var _ func(*lib.PotentialFit, float64, float64) float64 = (*lib.PotentialFit).At
var _ func(*lib.PotentialFit) error = (*lib.PotentialFit).Check
var _ func(*lib.PotentialFit, float64, float64) (lib.Estimate, lib.Estimate) = (*lib.PotentialFit).Drift
var _ func(*lib.PotentialFit, string, float64) (*lib.PotentialFit, error) = (*lib.PotentialFit).During
var _ func(*lib.PotentialFit) lib.Methods = (*lib.PotentialFit).Methods
var _ func(*lib.PotentialFit, string) lib.Estimate = (*lib.PotentialFit).Param
var _ func(*lib.PotentialFit, string) error = (*lib.PotentialFit).Save
var _ func(*lib.PotentialFit, context.Context, []float64, ...lib.DiffusionOptions) (lib.Tracks, error) = (*lib.PotentialFit).Simulate
var _ func(*lib.PotentialFit) string = (*lib.PotentialFit).String
var _ func(*lib.PotentialFit) *lib.Table = (*lib.PotentialFit).Table

var _ lib.PotentialKind = lib.PotentialKind(*new(string))

var _ lib.PotentialMixture

func _(v *lib.PotentialMixture) {
	is[[]lib.PotentialField](&v.Fields)
	is[[]lib.Estimate](&v.Weights)
	is[[][][]float64](&v.Membership)
	is[float64](&v.LogLik)
	is[float64](&v.AIC)
	is[int](&v.Steps)
	is[lib.MixtureOptions](&v.Options)
	is[lib.Tracks](&v.Tracks)
	is[[]string](&v.Warnings)
}

var _ func(*lib.PotentialMixture) error = (*lib.PotentialMixture).Check
var _ func(*lib.PotentialMixture) [][]int = (*lib.PotentialMixture).Classes
var _ func(*lib.PotentialMixture) lib.Methods = (*lib.PotentialMixture).Methods
var _ func(*lib.PotentialMixture, string) error = (*lib.PotentialMixture).Save
var _ func(*lib.PotentialMixture) string = (*lib.PotentialMixture).String
var _ func(*lib.PotentialMixture) *lib.Table = (*lib.PotentialMixture).Table

var _ map[lib.PotentialOptions]bool

func _(v *lib.PotentialOptions) {
	is[float64](&v.MaxGap)
}

var _ func(lib.PotentialKind) = typeOf(lib.PotentialQuadratic)
var _ = map[bool]int{false: 0, lib.PotentialQuadratic == "quadratic": 1}
var _ func(lib.PotentialKind) = typeOf(lib.PotentialSpline)
var _ = map[bool]int{false: 0, lib.PotentialSpline == "spline": 1}
var _ func(context.Context, *lib.Fitted, []float64, ...lib.PredictOptions) (*lib.Prediction, error) = lib.Predict

var _ map[lib.PredictOptions]bool

func _(v *lib.PredictOptions) {
	is[string](&v.ID)
}

var _ lib.Prediction

func _(v *lib.Prediction) {
	is[lib.Path](&v.Path)
	is[[]float64](&v.CovXY)
	is[[]float64](&v.VX)
	is[[]float64](&v.VY)
	is[[]float64](&v.SDVX)
	is[[]float64](&v.SDVY)
}

var _ func(*lib.Prediction) error = (*lib.Prediction).Check
var _ func(*lib.Prediction) string = (*lib.Prediction).HTML
var _ func(*lib.Prediction) int = (*lib.Prediction).Len
var _ func(*lib.Prediction) lib.Methods = (*lib.Prediction).Methods
var _ func(*lib.Prediction) float64 = (*lib.Prediction).PathLength
var _ func(*lib.Prediction, string) error = (*lib.Prediction).Save
var _ func(*lib.Prediction, string) error = (*lib.Prediction).SaveCSV
var _ func(*lib.Prediction) string = (*lib.Prediction).String
var _ func(*lib.Prediction) *lib.Table = (*lib.Prediction).Table
var _ func(*lib.Prediction, int) time.Time = (*lib.Prediction).Time
var _ func(*lib.Prediction) (*lib.Track, error) = (*lib.Prediction).Track
var _ func(context.Context, lib.Model, lib.Params, ...lib.PreviewOptions) (*lib.ModelPreview, error) = lib.Preview

var _ map[lib.PreviewOptions]bool

func _(v *lib.PreviewOptions) {
	is[float64](&v.Duration)
	is[int](&v.Paths)
	is[uint64](&v.Seed)
}

var _ lib.Process

func _(v *lib.Process) {
	is[lib.Model](&v.Model)
	is[lib.Params](&v.Params)
}

var _ func(lib.Process, []float64) (*lib.VariogramCurve, error) = lib.Process.Variogram
var _ func(...lib.Model) lib.Model = lib.Product

var _ lib.Profile

func _(v *lib.Profile) {
	is[string](&v.Title)
	is[[]lib.ProfileAxis](&v.Axes)
	is[[]float64](&v.LogLik)
	is[bool](&v.Restricted)
	is[[]string](&v.Warnings)
}

var _ lib.ProfileAxis

func _(v *lib.ProfileAxis) {
	is[string](&v.Name)
	is[[]float64](&v.Values)
	is[bool](&v.Logarithmic)
	is[lib.Estimate](&v.Estimate)
}

var _ lib.Profiler = interface {
	Profile(context.Context, ...string) (*lib.Profile, error)
}(nil)
var _ func(lib.Profiler, context.Context, ...string) (*lib.Profile, error) = lib.Profiler.Profile

var _ map[lib.Projection]bool
var _ func(*lib.Projection) int = (*lib.Projection).EPSG
var _ func(*lib.Projection, *lib.Projection) bool = (*lib.Projection).Equal
var _ func(*lib.Projection, float64, float64) (float64, float64) = (*lib.Projection).FromLonLat
var _ func(*lib.Projection) bool = (*lib.Projection).Geographic
var _ func(*lib.Projection) ([]byte, error) = (*lib.Projection).MarshalText
var _ func(*lib.Projection) string = (*lib.Projection).PROJ
var _ func(*lib.Projection) string = (*lib.Projection).String
var _ func(*lib.Projection, float64, float64) (float64, float64) = (*lib.Projection).ToLonLat
var _ func(*lib.Projection, []byte) error = (*lib.Projection).UnmarshalText
var _ func(*lib.Projection) string = (*lib.Projection).WKT
var _ func() lib.Potential = lib.QuadraticPotential

var _ map[lib.Quantity]bool

func _(v *lib.Quantity) {
	is[float64](&v.Value)
	is[lib.Unit](&v.Unit)
}

var _ func(lib.Quantity) string = lib.Quantity.String
var _ func(lib.FitMethod) = typeOf(lib.REML)
var _ = map[bool]int{false: 0, lib.REML == 2: 1}
var _ func(lib.Wander) = typeOf(lib.RW1)
var _ = map[bool]int{false: 0, lib.RW1 == 0: 1}
var _ func(lib.Wander) = typeOf(lib.RW2)
var _ = map[bool]int{false: 0, lib.RW2 == 1: 1}
var _ func(context.Context, *lib.Track, []float64, ...lib.RandomWalkOptions) (*lib.Path, error) = lib.RandomWalk

var _ map[lib.RandomWalkOptions]bool

func _(v *lib.RandomWalkOptions) {
	is[float64](&v.GPSError)
	is[bool](&v.PerFix)
}

var _ lib.RangeOverlap

func _(v *lib.RangeOverlap) {
	is[lib.Estimate](&v.Estimate)
	is[float64](&v.Uncorrected)
	is[float64](&v.Intersection)
	is[[2]string](&v.Of)
	is[[]string](&v.Warnings)
}

var _ func(lib.RangeOverlap, float64) bool = lib.RangeOverlap.Covers
var _ func(*lib.RangeOverlap) string = (*lib.RangeOverlap).HTML
var _ func(*lib.RangeOverlap) lib.Methods = (*lib.RangeOverlap).Methods
var _ func(*lib.RangeOverlap) string = (*lib.RangeOverlap).String
var _ func(*lib.RangeOverlap) *lib.Table = (*lib.RangeOverlap).Table
var _ func(context.Context, ...*lib.Fitted) (lib.Ranking, error) = lib.Rank

var _ lib.Ranking = lib.Ranking(*new([]*lib.Fitted))
var _ func(lib.Ranking, lib.Criterion) lib.Ranking = lib.Ranking.By
var _ func(lib.Ranking) string = lib.Ranking.HTML
var _ func(lib.Ranking) lib.Methods = lib.Ranking.Methods
var _ func(lib.Ranking, string) error = lib.Ranking.Save
var _ func(lib.Ranking) string = lib.Ranking.String
var _ func(lib.Ranking) *lib.Table = lib.Ranking.Table

var _ lib.Raster
var _ func(*lib.Raster, float64, float64) float64 = (*lib.Raster).At
var _ func(*lib.Raster) []string = (*lib.Raster).Bands
var _ func(*lib.Raster) (float64, float64) = (*lib.Raster).CellSize
var _ func(*lib.Raster) error = (*lib.Raster).Err
var _ func(*lib.Raster) lib.Extent = (*lib.Raster).Extent
var _ func(*lib.Raster, string, float64, ...float64) (*lib.Raster, error) = (*lib.Raster).Indicator
var _ func(*lib.Raster, context.Context, lib.Tracks, float64) ([]lib.Covariate, error) = (*lib.Raster).Indicators
var _ func(*lib.Raster) string = (*lib.Raster).Name
var _ func(*lib.Raster) *lib.Projection = (*lib.Raster).Projection
var _ func(*lib.Raster, string) error = (*lib.Raster).SaveGeoTIFF
var _ func(*lib.Raster) (int, int) = (*lib.Raster).Size
var _ func(*lib.Raster, float64) (*lib.Raster, error) = (*lib.Raster).Smooth
var _ func(*lib.Raster) string = (*lib.Raster).String
var _ func(*lib.Raster) *lib.Table = (*lib.Raster).Table

var _ map[lib.RasterOptions]bool

func _(v *lib.RasterOptions) {
	is[int](&v.Band)
	is[string](&v.BandName)
	is[string](&v.Name)
	is[string](&v.Projection)
}

var _ func(context.Context, lib.Covariate, lib.Extent, float64) (*lib.Raster, error) = lib.Rasterise

var _ lib.RatioTest

func _(v *lib.RatioTest) {
	is[string](&v.Simple)
	is[string](&v.Full)
	is[float64](&v.Statistic)
	is[int](&v.DOF)
	is[bool](&v.Boundary)
	is[float64](&v.P)
	is[[]string](&v.Warnings)
}

var _ func(*lib.RatioTest) string = (*lib.RatioTest).HTML
var _ func(*lib.RatioTest) string = (*lib.RatioTest).String
var _ func(*lib.RatioTest) *lib.Table = (*lib.RatioTest).Table

var _ map[lib.ReadOptions]bool

func _(v *lib.ReadOptions) {
	is[string](&v.ID)
	is[string](&v.Animal)
	is[string](&v.Time)
	is[string](&v.Date)
	is[string](&v.DateOrder)
	is[string](&v.TimeLayout)
	is[string](&v.Zone)
	is[string](&v.RepeatedHour)
	is[string](&v.Lon)
	is[string](&v.Lat)
	is[string](&v.X)
	is[string](&v.Y)
	is[string](&v.CRS)
	is[*lib.Projection](&v.Projection)
	is[string](&v.HDOP)
	is[string](&v.ArgosClass)
	is[string](&v.SemiMajor)
	is[string](&v.SemiMinor)
	is[string](&v.Orientation)
	is[bool](&v.KeepFlagged)
	is[string](&v.Table)
	is[string](&v.Encoding)
	is[string](&v.Decimal)
}

var _ func(string, ...lib.RasterOptions) (*lib.Raster, error) = lib.ReadRaster

var _ lib.ReadReport

func _(v *lib.ReadReport) {
	is[[]string](&v.Files)
	is[[]string](&v.Formats)
	is[[]string](&v.Columns)
	is[[]string](&v.Layouts)
	is[int](&v.Rows)
	is[int](&v.Kept)
	is[lib.DroppedRows](&v.Dropped)
	is[string](&v.Credit)
	is[[]string](&v.Warnings)
}

var _ func(*lib.ReadReport) string = (*lib.ReadReport).String
var _ func(context.Context, string, ...lib.SensorOptions) (*lib.Sensors, error) = lib.ReadSensors
var _ func(context.Context, []string, ...lib.ReadOptions) (lib.Tracks, error) = lib.ReadTrackFiles
var _ func(string, ...lib.ReadOptions) (lib.Tracks, error) = lib.ReadTracks
var _ func(context.Context, io.Reader, string, ...lib.ReadOptions) (lib.Tracks, error) = lib.ReadTracksFrom
var _ func(string) lib.Parameter = lib.Real

var _ map[lib.ReckonOptions]bool

func _(v *lib.ReckonOptions) {
	is[string](&v.MagAxes)
	is[lib.Calibration](&v.Acc)
	is[lib.Calibration](&v.Mag)
	is[float64](&v.Declination)
	is[float64](&v.Inclination)
	is[float64](&v.Smoothing)
	is[float64](&v.MagSmoothing)
	is[lib.SpeedSource](&v.SpeedFrom)
	is[float64](&v.Speed)
	is[float64](&v.MaxSpeed)
	is[float64](&v.MinPitch)
	is[float64](&v.Every)
}

var _ lib.Reckoning

func _(v *lib.Reckoning) {
	is[lib.Path](&v.Path)
	is[[]float64](&v.Heading)
	is[[]float64](&v.Pitch)
	is[[]float64](&v.Roll)
	is[[]float64](&v.Speed)
	is[[]float64](&v.Depth)
	is[float64](&v.Distance)
	is[string](&v.Axes)
	is[lib.ReckonOptions](&v.Options)
	is[lib.CalibrationCheck](&v.Diagnostics)
}

var _ func(*lib.Reckoning) error = (*lib.Reckoning).Check
var _ func(*lib.Reckoning) string = (*lib.Reckoning).HTML
var _ func(*lib.Reckoning) int = (*lib.Reckoning).Len
var _ func(*lib.Reckoning) lib.Methods = (*lib.Reckoning).Methods
var _ func(*lib.Reckoning) float64 = (*lib.Reckoning).PathLength
var _ func(*lib.Reckoning, string) error = (*lib.Reckoning).Save
var _ func(*lib.Reckoning, string) error = (*lib.Reckoning).SaveCSV
var _ func(*lib.Reckoning) string = (*lib.Reckoning).String
var _ func(*lib.Reckoning) *lib.Table = (*lib.Reckoning).Table
var _ func(*lib.Reckoning, int) time.Time = (*lib.Reckoning).Time
var _ func(*lib.Reckoning) (*lib.Track, error) = (*lib.Reckoning).Track
var _ func(string, func(t float64) float64) lib.Mean = lib.Regressor
var _ func(float64, float64, float64) []float64 = lib.RegularTimes
var _ func(context.Context, string, int, func(ctx context.Context, i int) error) error = lib.Repeat

var _ lib.Residuals

func _(v *lib.Residuals) {
	is[string](&v.Title)
	is[[]float64](&v.T)
	is[[]float64](&v.X)
	is[[]float64](&v.Y)
	is[[]float64](&v.Autocorrelation)
	is[float64](&v.Bound)
	is[float64](&v.P)
	is[float64](&v.Kurtosis)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Residuals) string = (*lib.Residuals).HTML
var _ func(*lib.Residuals) string = (*lib.Residuals).String
var _ func(*lib.Residuals) *lib.Table = (*lib.Residuals).Table

var _ lib.Ring

func _(v *lib.Ring) {
	is[[]float64](&v.X)
	is[[]float64](&v.Y)
}

var _ lib.SDE

func _(v *lib.SDE) {
	is[[][]float64](&v.Drift)
	is[[][]float64](&v.Noise)
	is[[]float64](&v.Position)
}

var _ func(context.Context, *lib.Fitted, []float64, ...lib.SamplePathsOptions) ([]*lib.Path, error) = lib.SamplePaths

var _ map[lib.SamplePathsOptions]bool

func _(v *lib.SamplePathsOptions) {
	is[int](&v.Count)
	is[uint64](&v.Seed)
	is[string](&v.ID)
}

var _ map[lib.Season]bool

func _(v *lib.Season) {
	is[string](&v.Name)
	is[time.Month](&v.Month)
	is[int](&v.Day)
}

var _ func(lib.Unit) = typeOf(lib.Seconds)
var _ = map[bool]int{false: 0, lib.Seconds == "s": 1}
var _ func(context.Context, *lib.Track, []lib.Model, ...lib.FitOptions) (lib.Ranking, error) = lib.Select
var _ func(context.Context, *lib.Track, lib.Positions, ...lib.SelectGOUOptions) (*lib.GOUSelection, error) = lib.SelectGOU

var _ lib.SelectGOUOptions

func _(v *lib.SelectGOUOptions) {
	is[float64](&v.GPSError)
	is[bool](&v.PerFix)
	is[int](&v.BiasOrder)
	is[[]lib.GOUSplines](&v.Candidates)
	is[int](&v.Finalists)
	is[int](&v.LeaveOut)
}

var _ func(context.Context, lib.Tracks, [][]lib.Covariate, ...lib.LangevinOptions) (lib.LangevinRanking, error) = lib.SelectLangevin

var _ lib.SensorCheck

func _(v *lib.SensorCheck) {
	is[string](&v.Source)
	is[[]float64](&v.Forward)
	is[[]float64](&v.Right)
	is[[]float64](&v.Down)
	is[[]float64](&v.Strength)
	is[float64](&v.Scatter)
}

var _ map[lib.SensorOptions]bool

func _(v *lib.SensorOptions) {
	is[string](&v.ID)
	is[[3]string](&v.Acc)
	is[[3]string](&v.Mag)
	is[string](&v.Depth)
	is[string](&v.Speed)
	is[time.Time](&v.Start)
	is[string](&v.Time)
	is[string](&v.Date)
	is[string](&v.DateOrder)
	is[string](&v.TimeLayout)
	is[string](&v.Zone)
	is[string](&v.RepeatedHour)
	is[string](&v.Table)
	is[string](&v.Encoding)
}

var _ lib.Sensors

func _(v *lib.Sensors) {
	is[string](&v.ID)
	is[[]float64](&v.T)
	is[bool](&v.Elapsed)
	is[[3][]float64](&v.Acc)
	is[[3][]float64](&v.Mag)
	is[[]float64](&v.Depth)
	is[[]float64](&v.Speed)
	is[[3]string](&v.AccNames)
	is[[3]string](&v.MagNames)
	is[[]string](&v.Notes)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Sensors) error = (*lib.Sensors).Check
var _ func(*lib.Sensors) string = (*lib.Sensors).HTML
var _ func(*lib.Sensors) int = (*lib.Sensors).Len
var _ func(*lib.Sensors) string = (*lib.Sensors).String
var _ func(*lib.Sensors) *lib.Table = (*lib.Sensors).Table
var _ func(context.Context, lib.Model, lib.Params, []float64, ...lib.SimulateOptions) (*lib.Track, error) = lib.Simulate
var _ func(context.Context, lib.CHBB, []float64, ...lib.DrawOptions) (*lib.Track, error) = lib.SimulateCHBB
var _ func(context.Context, lib.GOU, lib.GOU, []float64, ...lib.DrawOptions) (*lib.Track, error) = lib.SimulateGOU
var _ func(context.Context, lib.Params, []float64, ...lib.SimulateIFOUOptions) ([]float64, error) = lib.SimulateIFOU

var _ map[lib.SimulateIFOUOptions]bool

func _(v *lib.SimulateIFOUOptions) {
	is[uint64](&v.Seed)
	is[float64](&v.Start)
}

var _ func(context.Context, []lib.Covariate, []float64, float64, []float64, ...lib.DiffusionOptions) (lib.Tracks, error) = lib.SimulateLangevin

var _ map[lib.SimulateOptions]bool

func _(v *lib.SimulateOptions) {
	is[uint64](&v.Seed)
	is[string](&v.ID)
	is[[2]float64](&v.Centre)
	is[float64](&v.Error)
}

var _ func(context.Context, lib.Potential, []float64, float64, []float64, ...lib.DiffusionOptions) (lib.Tracks, error) = lib.SimulatePotential
var _ func(context.Context, *lib.Track, ...lib.TagOptions) (*lib.Sensors, error) = lib.SimulateSensors

var _ lib.Smoothing

func _(v *lib.Smoothing) {
	is[float64](&v.Factor)
	is[[2][2]float64](&v.Bandwidth)
	is[float64](&v.Bias)
	is[[]float64](&v.Weights)
	is[float64](&v.DOFMean)
	is[float64](&v.DOFCovariance)
}

var _ lib.Spectrum

func _(v *lib.Spectrum) {
	is[string](&v.ID)
	is[[]float64](&v.Period)
	is[[]float64](&v.Power)
	is[[]float64](&v.Schedule)
	is[int](&v.Fixes)
	is[lib.Methods](&v.Provenance)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Spectrum) error = (*lib.Spectrum).Check
var _ func(*lib.Spectrum) lib.Methods = (*lib.Spectrum).Methods
var _ func(*lib.Spectrum, int) *lib.Table = (*lib.Spectrum).PeakTable
var _ func(*lib.Spectrum, int) []lib.Peak = (*lib.Spectrum).Peaks
var _ func(*lib.Spectrum, string) error = (*lib.Spectrum).Save
var _ func(*lib.Spectrum) string = (*lib.Spectrum).String
var _ func(*lib.Spectrum) *lib.Table = (*lib.Spectrum).Table
var _ func(lib.SpeedSource) = typeOf(lib.SpeedMeter)
var _ = map[bool]int{false: 0, lib.SpeedMeter == 1: 1}

var _ lib.SpeedSource = lib.SpeedSource(*new(int))
var _ func(lib.SpeedSource) string = lib.SpeedSource.String
var _ func(int) lib.Potential = lib.SplinePotential
var _ func(lib.Unit) = typeOf(lib.SquareMetres)
var _ = map[bool]int{false: 0, lib.SquareMetres == "m²": 1}
var _ func(lib.Unit) = typeOf(lib.SquareMetresPerSecond)
var _ = map[bool]int{false: 0, lib.SquareMetresPerSecond == "m²/s": 1}
var _ func(string, float64, float64) *lib.CovariateFunc = lib.SquaredDistanceTo
var _ func(context.Context, lib.Covariate, lib.Tracks) (lib.Covariate, error) = lib.Standardise
var _ func(string, func(p []float64) lib.SDE, ...lib.Parameter) lib.Model = lib.StateSpace
var _ func(string, func(lag float64, p []float64) float64, ...lib.Parameter) lib.Model = lib.Stationary

var _ lib.Steps

func _(v *lib.Steps) {
	is[string](&v.ID)
	is[[]float64](&v.T)
	is[[]float64](&v.Duration)
	is[[]float64](&v.Length)
	is[[]float64](&v.Speed)
	is[[]float64](&v.Heading)
	is[[]float64](&v.Turn)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Steps) string = (*lib.Steps).HTML
var _ func(*lib.Steps) int = (*lib.Steps).Len
var _ func(*lib.Steps) string = (*lib.Steps).String
var _ func(*lib.Steps) *lib.Table = (*lib.Steps).Table

var _ map[lib.Stretch]bool

func _(v *lib.Stretch) {
	is[float64](&v.From)
	is[float64](&v.To)
	is[float64](&v.GPSBearing)
	is[float64](&v.GPSDistance)
	is[float64](&v.ReckonedBearing)
	is[float64](&v.ReckonedDistance)
}

var _ func(lib.Stretch) float64 = lib.Stretch.Turn
var _ func(...lib.Model) lib.Model = lib.Sum

var _ lib.Table

func _(v *lib.Table) {
	is[string](&v.Title)
	is[[]string](&v.Columns)
	is[[][]any](&v.Rows)
	is[[]string](&v.Notes)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Table, ...any) = (*lib.Table).Add
var _ func(*lib.Table) string = (*lib.Table).HTML
var _ func(*lib.Table, string) error = (*lib.Table).SaveCSV
var _ func(*lib.Table) string = (*lib.Table).String

var _ lib.TagOptions

func _(v *lib.TagOptions) {
	is[[]float64](&v.Depth)
	is[[]float64](&v.Roll)
	is[float64](&v.Declination)
	is[float64](&v.Inclination)
	is[[3]float64](&v.MagOffset)
	is[float64](&v.Noise)
	is[uint64](&v.Seed)
}

var _ map[lib.ThinOptions]bool

func _(v *lib.ThinOptions) {
	is[float64](&v.Tolerance)
}

var _ func(string) lib.Parameter = lib.Timescale

var _ lib.Track

func _(v *lib.Track) {
	is[string](&v.ID)
	is[[]float64](&v.T)
	is[[]float64](&v.X)
	is[[]float64](&v.Y)
	is[bool](&v.Elapsed)
	is[[]float64](&v.Lon)
	is[[]float64](&v.Lat)
	is[*lib.Projection](&v.Projection)
	is[[]float64](&v.SemiMajor)
	is[[]float64](&v.SemiMinor)
	is[[]float64](&v.Orientation)
	is[[]string](&v.ArgosClass)
	is[[]float64](&v.HDOP)
	is[[]lib.Column](&v.Columns)
	is[*lib.ReadReport](&v.Report)
	is[[]string](&v.Warnings)
}

var _ func(*lib.Track, float64, float64) (*lib.Track, error) = (*lib.Track).Between
var _ func(*lib.Track, string, string) (*lib.Track, error) = (*lib.Track).BetweenDates
var _ func(*lib.Track) error = (*lib.Track).Check
var _ func(*lib.Track, string) ([]float64, error) = (*lib.Track).Column
var _ func(*lib.Track) []string = (*lib.Track).ColumnNames
var _ func(*lib.Track) float64 = (*lib.Track).Duration
var _ func(*lib.Track, func(lib.Fix) bool) (*lib.Track, error) = (*lib.Track).Filter
var _ func(*lib.Track, int) lib.Fix = (*lib.Track).Fix
var _ func(*lib.Track) string = (*lib.Track).HTML
var _ func(*lib.Track) []float64 = (*lib.Track).Intervals
var _ func(*lib.Track) int = (*lib.Track).Len
var _ func(*lib.Track) float64 = (*lib.Track).MedianInterval
var _ func(*lib.Track) float64 = (*lib.Track).PathLength
var _ func(*lib.Track, *lib.Projection) (*lib.Track, error) = (*lib.Track).Reproject
var _ func(*lib.Track, string) error = (*lib.Track).SaveCSV
var _ func(*lib.Track, string) error = (*lib.Track).SaveGPX
var _ func(*lib.Track, string) error = (*lib.Track).SaveGeoJSON
var _ func(*lib.Track, int, int) (*lib.Track, error) = (*lib.Track).Slice
var _ func(*lib.Track, float64) (lib.Tracks, error) = (*lib.Track).SplitAtGaps
var _ func(*lib.Track, ...lib.Season) (lib.Tracks, error) = (*lib.Track).SplitBySeason
var _ func(*lib.Track) (*lib.Steps, error) = (*lib.Track).Steps
var _ func(*lib.Track) string = (*lib.Track).String
var _ func(*lib.Track) *lib.Table = (*lib.Track).Table
var _ func(*lib.Track, string) ([]string, error) = (*lib.Track).Text
var _ func(*lib.Track, float64, ...lib.ThinOptions) (*lib.Track, error) = (*lib.Track).Thin
var _ func(*lib.Track, int) time.Time = (*lib.Track).Time
var _ func(*lib.Track, string, []float64) (*lib.Track, error) = (*lib.Track).WithColumn
var _ func(*lib.Track, string, []string) (*lib.Track, error) = (*lib.Track).WithText

var _ lib.Tracks = lib.Tracks(*new([]*lib.Track))
var _ func(lib.Tracks, func(*lib.Track) (*lib.Track, error)) (lib.Tracks, error) = lib.Tracks.Apply
var _ func(lib.Tracks) lib.Extent = lib.Tracks.Extent
var _ func(lib.Tracks, func(*lib.Track) bool) lib.Tracks = lib.Tracks.Filter
var _ func(lib.Tracks, string) (*lib.Track, error) = lib.Tracks.Get
var _ func(lib.Tracks) string = lib.Tracks.HTML
var _ func(lib.Tracks) []string = lib.Tracks.IDs
var _ func(lib.Tracks, ...string) (lib.Tracks, error) = lib.Tracks.Only
var _ func(lib.Tracks, *lib.Projection) (lib.Tracks, error) = lib.Tracks.Reproject
var _ func(lib.Tracks, string) error = lib.Tracks.SaveCSV
var _ func(lib.Tracks, string) error = lib.Tracks.SaveGPX
var _ func(lib.Tracks, string) error = lib.Tracks.SaveGeoJSON
var _ func(lib.Tracks) string = lib.Tracks.String
var _ func(lib.Tracks) *lib.Table = lib.Tracks.Table

var _ lib.Travel

func _(v *lib.Travel) {
	is[string](&v.ID)
	is[float64](&v.From)
	is[float64](&v.To)
	is[lib.Estimate](&v.Speed)
	is[lib.Estimate](&v.PathLength)
	is[[]string](&v.Warnings)
	is[lib.Methods](&v.Provenance)
}

var _ func(*lib.Travel) string = (*lib.Travel).HTML
var _ func(*lib.Travel) lib.Methods = (*lib.Travel).Methods
var _ func(*lib.Travel) string = (*lib.Travel).String
var _ func(*lib.Travel) *lib.Table = (*lib.Travel).Table

var _ lib.UD

func _(v *lib.UD) {
	is[string](&v.ID)
	is[string](&v.Kind)
	is[float64](&v.West)
	is[float64](&v.South)
	is[float64](&v.Cell)
	is[int](&v.Cols)
	is[int](&v.Rows)
	is[[]float64](&v.P)
	is[*lib.Projection](&v.Projection)
	is[float64](&v.DOFArea)
	is[*lib.Smoothing](&v.Smoothing)
	is[lib.Methods](&v.Provenance)
	is[[]string](&v.Warnings)
}

var _ func(*lib.UD, float64) lib.Estimate = (*lib.UD).Area
var _ func(*lib.UD) (float64, float64) = (*lib.UD).Centroid
var _ func(*lib.UD) error = (*lib.UD).Check
var _ func(*lib.UD, ...float64) (lib.Contours, error) = (*lib.UD).Contours
var _ func(*lib.UD) []float64 = (*lib.UD).Coverage
var _ func(*lib.UD, float64, float64) float64 = (*lib.UD).Density
var _ func(*lib.UD) lib.Methods = (*lib.UD).Methods
var _ func(*lib.UD) string = (*lib.UD).Name
var _ func(*lib.UD, string) error = (*lib.UD).Save
var _ func(*lib.UD) string = (*lib.UD).String
var _ func(*lib.UD) *lib.Table = (*lib.UD).Table

var _ lib.Unit = lib.Unit(*new(string))
var _ func(lib.Unit, float64) string = lib.Unit.Format
var _ func(lib.Unit, float64) (float64, string) = lib.Unit.Natural
var _ func(lib.Unit) = typeOf(lib.Unitless)
var _ = map[bool]int{false: 0, lib.Unitless == "": 1}
var _ func(context.Context, *lib.Track, ...lib.VariogramOptions) (*lib.EmpiricalVariogram, error) = lib.Variogram

var _ lib.VariogramCurve

func _(v *lib.VariogramCurve) {
	is[string](&v.Label)
	is[[]float64](&v.Lag)
	is[[]float64](&v.Semivariance)
	is[[]float64](&v.Low)
	is[[]float64](&v.High)
}

var _ lib.VariogramFit

func _(v *lib.VariogramFit) {
	is[lib.Model](&v.Model)
	is[string](&v.Subject)
	is[[]lib.FittedParameter](&v.Parameters)
	is[lib.Methods](&v.Provenance)
	is[[]string](&v.Warnings)
}

var _ func(*lib.VariogramFit, float64) lib.Estimate = (*lib.VariogramFit).Area
var _ func(*lib.VariogramFit) string = (*lib.VariogramFit).HTML
var _ func(*lib.VariogramFit) lib.Methods = (*lib.VariogramFit).Methods
var _ func(*lib.VariogramFit, string) lib.Estimate = (*lib.VariogramFit).Param
var _ func(*lib.VariogramFit) lib.Params = (*lib.VariogramFit).Params
var _ func(*lib.VariogramFit, string) error = (*lib.VariogramFit).Save
var _ func(*lib.VariogramFit) string = (*lib.VariogramFit).String
var _ func(*lib.VariogramFit) *lib.Table = (*lib.VariogramFit).Table
var _ func(*lib.VariogramFit, []float64) (*lib.VariogramCurve, error) = (*lib.VariogramFit).Variogram

var _ lib.VariogramModel = interface {
	Variogram([]float64) (*lib.VariogramCurve, error)
}(nil)
var _ func(lib.VariogramModel, []float64) (*lib.VariogramCurve, error) = lib.VariogramModel.Variogram

var _ map[lib.VariogramOptions]bool

func _(v *lib.VariogramOptions) {
	is[float64](&v.Step)
	is[float64](&v.MaxLag)
}

var _ map[lib.Verdict]bool

func _(v *lib.Verdict) {
	is[string](&v.Question)
	is[bool](&v.Right)
	is[string](&v.Hint)
}

var _ func(lib.Verdict) string = lib.Verdict.HTML
var _ func(lib.Verdict) string = lib.Verdict.String

var _ map[lib.WalkOptions]bool

func _(v *lib.WalkOptions) {
	is[float64](&v.Correlation)
	is[float64](&v.Scale)
	is[float64](&v.Interval)
	is[float64](&v.Error)
	is[uint64](&v.Seed)
}

var _ lib.Wander = lib.Wander(*new(int))
var _ func(lib.Wander) string = lib.Wander.String

var _ lib.WanderFit

func _(v *lib.WanderFit) {
	is[lib.Estimate](&v.SD)
	is[[]lib.Estimate](&v.Partial)
}

var _ func(context.Context, func(task string, done int64, total int64)) context.Context = lib.WithProgress
var _ float32 = lib.Year
var _ = map[bool]int{false: 0, lib.Year == 3.15576e+07: 1}

// Package spoor/display

var _ func(display.Screen) = display.Attach
var _ func(...display.Sample) *display.Figure = display.Boxes
var _ func(*lib.Bridge) *display.Figure = display.Bridge
var _ func(*lib.BridgeComparison) *display.Figure = display.BridgeWindows
var _ func(*lib.Reckoning) *display.Figure = display.Calibration
var _ func() = display.Clear
var _ func(...*lib.LangevinFit) *display.Figure = display.Coefficients
var _ func(*lib.Bridge) *display.Figure = display.Directionality

var _ display.Figure
var _ func(*display.Figure) *display.Figure = (*display.Figure).DateX
var _ func(*display.Figure) error = (*display.Figure).Err
var _ func(*display.Figure, float64, string) *display.Figure = (*display.Figure).HLine
var _ func(*display.Figure) *display.Figure = (*display.Figure).LogX
var _ func(*display.Figure) *display.Figure = (*display.Figure).LogY
var _ func(*display.Figure, string) *display.Figure = (*display.Figure).Note
var _ func(*display.Figure) ([]byte, error) = (*display.Figure).PNG
var _ func(*display.Figure, int, int) *display.Figure = (*display.Figure).Resize
var _ func(*display.Figure) (string, error) = (*display.Figure).SVG
var _ func(*display.Figure, string) error = (*display.Figure).Save
var _ func(*display.Figure) (int, int) = (*display.Figure).Size
var _ func(*display.Figure) string = (*display.Figure).String
var _ func(*display.Figure, string) *display.Figure = (*display.Figure).Title
var _ func(*display.Figure, float64, string) *display.Figure = (*display.Figure).VLine
var _ func(*display.Figure) *display.Figure = (*display.Figure).WithoutNotes
var _ func(*display.Figure, string, ...lib.Unit) *display.Figure = (*display.Figure).XAxis
var _ func(*display.Figure, float64, float64) *display.Figure = (*display.Figure).XRange
var _ func(*display.Figure, string, ...lib.Unit) *display.Figure = (*display.Figure).YAxis
var _ func(*display.Figure, float64, float64) *display.Figure = (*display.Figure).YRange
var _ func(*lib.IFOUPrediction) *display.Figure = display.Forecast

var _ display.HTML = display.HTML(*new(string))
var _ func(display.HTML) string = display.HTML.HTML
var _ func(...display.Sample) *display.Figure = display.Histogram
var _ func(func(ctx context.Context, p lib.Params) (any, error), ...display.Slider) = display.Interact

var _ display.Latex = display.Latex(*new(string))
var _ func(display.Latex) string = display.Latex.Latex
var _ func(string, []float64, []float64) display.Series = display.Line

var _ map[display.Live]bool
var _ func(*display.Live) error = (*display.Live).Err
var _ func(*display.Live) (string, error) = (*display.Live).HTML
var _ func(*display.Live) ([]byte, error) = (*display.Live).PNG
var _ func(*display.Live, string) error = (*display.Live).Save
var _ func(*display.Live) (int, int) = (*display.Live).Size
var _ func(*display.Live) *display.Figure = (*display.Live).Still
var _ func(*display.Live) string = (*display.Live).String
var _ func(...any) *display.Live = display.LiveMap
var _ func(...any) *display.Figure = display.Map

var _ display.Markdown = display.Markdown(*new(string))
var _ func(display.Markdown) string = display.Markdown.Markdown
var _ func(*lib.PotentialMixture) *display.Figure = display.Mixture
var _ func(context.Context, lib.Model, lib.Params, ...lib.PreviewOptions) (*display.Figure, error) = display.Model
var _ func(any) (*display.Figure, bool) = display.Of
var _ func(*lib.Outliers) *display.Figure = display.Outliers
var _ func(int, ...*display.Figure) *display.Figure = display.Panels
var _ func(...any) *display.Figure = display.Path
var _ func(float64, float64, ...any) *display.Figure = display.PathBetween
var _ func(*lib.Spectrum) *display.Figure = display.Periodogram
var _ func(...display.Series) *display.Figure = display.Plot
var _ func(string, []float64, []float64) display.Series = display.Points
var _ func(context.Context, lib.Profiler, string) (*display.Figure, error) = display.Profile
var _ func(*lib.LangevinFit) *display.Figure = display.Refinement
var _ func(*lib.Residuals) *display.Figure = display.Residuals

var _ display.Sample

func _(v *display.Sample) {
	is[string](&v.Label)
	is[[]float64](&v.Values)
}

var _ func(any) *display.Figure = display.Schedule

var _ display.Screen = interface {
	Clear()
	Fail(error)
	Interact([]display.Slider, func(ctx context.Context, values []float64) ([]any, error))
	Show(any)
}(nil)
var _ func(display.Screen) = display.Screen.Clear
var _ func(display.Screen, error) = display.Screen.Fail
var _ func(display.Screen, []display.Slider, func(ctx context.Context, values []float64) ([]any, error)) = display.Screen.Interact
var _ func(display.Screen, any) = display.Screen.Show

var _ display.Series

func _(v *display.Series) {
	is[string](&v.Label)
	is[[]float64](&v.X)
	is[[]float64](&v.Y)
	is[[]float64](&v.Low)
	is[[]float64](&v.High)
	is[bool](&v.Line)
	is[bool](&v.Points)
	is[bool](&v.Dashed)
}

var _ func(display.Series, []float64, []float64) display.Series = display.Series.Between
var _ func(...any) = display.Show

var _ map[display.Slider]bool

func _(v *display.Slider) {
	is[string](&v.Name)
	is[float64](&v.Min)
	is[float64](&v.Max)
	is[float64](&v.Value)
	is[float64](&v.Step)
	is[bool](&v.Log)
	is[lib.Unit](&v.Unit)
}

var _ func(*lib.Steps) *display.Figure = display.Steps
var _ func(context.Context, lib.Profiler, string, string) (*display.Figure, error) = display.Surface
var _ func(any, ...string) *display.Figure = display.TimeSeries
var _ func(string, []float64) display.Sample = display.Values
var _ func(*lib.EmpiricalVariogram, ...any) *display.Figure = display.Variogram
var _ func(*lib.EmpiricalVariogram, ...any) *display.Figure = display.VariogramLog
var _ func(*lib.EmpiricalVariogram, float64, ...any) *display.Figure = display.VariogramZoom

// Package spoor/installer

var _ = map[bool]int{false: 0, installer.DefaultName == "spoor": 1}
var _ func(string) string = installer.DisplayName
var _ func(string, ...string) (map[string][]byte, error) = installer.Files
var _ func(string, string, string) (string, error) = installer.Install

var _ installer.Installed

func _(v *installer.Installed) {
	is[string](&v.Name)
	is[string](&v.Folder)
	is[[]string](&v.Command)
}

var _ func() []installer.Installed = installer.List
var _ func(string, string) (string, error) = installer.Uninstall

// Package spoor/kernel/plugin

var _ map[plugin.Base]bool
var _ func(plugin.Base, plugin.Host) = plugin.Base.Attach
var _ func(plugin.Base, context.Context) context.Context = plugin.Base.Context
var _ func(plugin.Base) []plugin.Magic = plugin.Base.Magics
var _ func(plugin.Base) []*plugin.Package = plugin.Base.Packages
var _ func(plugin.Base) []string = plugin.Base.Preloaded
var _ func(plugin.Base) []plugin.Renderer = plugin.Base.Renderers

var _ plugin.Host = interface {
	Clear()
	Interact([]plugin.Slider, func(ctx context.Context, values []float64) ([]any, error)) error
	Progress(string, int64, int64)
	Show(any) error
}(nil)
var _ func(plugin.Host) = plugin.Host.Clear
var _ func(plugin.Host, []plugin.Slider, func(ctx context.Context, values []float64) ([]any, error)) error = plugin.Host.Interact
var _ func(plugin.Host, string, int64, int64) = plugin.Host.Progress
var _ func(plugin.Host, any) error = plugin.Host.Show

var _ plugin.Magic

func _(v *plugin.Magic) {
	is[string](&v.Name)
	is[string](&v.Arguments)
	is[string](&v.Help)
	is[func(ctx context.Context, arguments string, body string) error](&v.Run)
}

var _ func(string, []*plugin.Package) plugin.Plugin = plugin.New
var _ func(...plugin.Plugin) (*plugin.Registry, error) = plugin.NewRegistry

var _ plugin.Output

func _(v *plugin.Output) {
	is[string](&v.Text)
	is[string](&v.HTML)
	is[string](&v.Markdown)
	is[string](&v.Latex)
	is[string](&v.SVG)
	is[[]byte](&v.PNG)
	is[int](&v.Width)
	is[int](&v.Height)
}

var _ plugin.Package

func _(v *plugin.Package) {
	is[string](&v.Path)
	is[string](&v.Declarations)
	is[[]string](&v.Generic)
	is[func() map[string]reflect.Value](&v.Symbols)
	is[bool](&v.Recovers)
}

var _ plugin.Plugin = interface {
	Attach(plugin.Host)
	Context(context.Context) context.Context
	Magics() []plugin.Magic
	Name() string
	Packages() []*plugin.Package
	Preloaded() []string
	Renderers() []plugin.Renderer
}(nil)
var _ func(plugin.Plugin, plugin.Host) = plugin.Plugin.Attach
var _ func(plugin.Plugin, context.Context) context.Context = plugin.Plugin.Context
var _ func(plugin.Plugin) []plugin.Magic = plugin.Plugin.Magics
var _ func(plugin.Plugin) string = plugin.Plugin.Name
var _ func(plugin.Plugin) []*plugin.Package = plugin.Plugin.Packages
var _ func(plugin.Plugin) []string = plugin.Plugin.Preloaded
var _ func(plugin.Plugin) []plugin.Renderer = plugin.Plugin.Renderers

var _ plugin.Registry

func _(v *plugin.Registry) {
	is[[]*plugin.Package](&v.Packages)
	is[[]string](&v.Preloaded)
	is[[]plugin.Renderer](&v.Renderers)
	is[[]plugin.Magic](&v.Magics)
}

var _ func(*plugin.Registry, plugin.Host) = (*plugin.Registry).Attach
var _ func(*plugin.Registry, context.Context) context.Context = (*plugin.Registry).Context

var _ plugin.Renderer = plugin.Renderer(*new(func(value any) (*plugin.Output, error)))

var _ plugin.Slider

func _(v *plugin.Slider) {
	is[string](&v.Name)
	is[float64](&v.Min)
	is[float64](&v.Max)
	is[float64](&v.Value)
	is[float64](&v.Step)
	is[bool](&v.Log)
	is[func(float64) string](&v.Format)
}

// Package spoor/kernel/cell

var _ func(string) (string, string) = cell.Completeness

var _ cell.Config

func _(v *cell.Config) {
	is[[]*plugin.Package](&v.Packages)
	is[[]string](&v.Preloaded)
	is[io.Reader](&v.Stdin)
	is[uint64](&v.MemoryLimit)
	is[int](&v.GoroutineLimit)
}

var _ cell.Error

func _(v *cell.Error) {
	is[string](&v.Name)
	is[string](&v.Message)
	is[[]string](&v.Traceback)
}

var _ func(*cell.Error) string = (*cell.Error).Error

var _ map[cell.Match]bool

func _(v *cell.Match) {
	is[string](&v.Text)
	is[string](&v.Kind)
}

var _ float32 = cell.MaxCellBytes
var _ = map[bool]int{false: 0, cell.MaxCellBytes == 2097152: 1}

var _ map[cell.Name]bool

func _(v *cell.Name) {
	is[string](&v.Name)
	is[string](&v.Kind)
	is[string](&v.Type)
}

var _ func(cell.Config) *cell.Session = cell.NewSession

var _ cell.Session
var _ func(*cell.Session, context.Context, func()) error = (*cell.Session).Call
var _ func(*cell.Session) = (*cell.Session).Close
var _ func(*cell.Session, string, int) ([]cell.Match, int, int) = (*cell.Session).Complete
var _ func(*cell.Session, string, int) (string, bool) = (*cell.Session).Inspect
var _ func(*cell.Session) []cell.Name = (*cell.Session).Names
var _ func(*cell.Session, context.Context, string, string) ([]any, error) = (*cell.Session).Run
var _ func(*cell.Session) = (*cell.Session).Warm

// Package spoor/kernel/pretty

var _ func(any) string = pretty.Sprint

// Package spoor/kernel/wire

var _ map[wire.Connection]bool

func _(v *wire.Connection) {
	is[string](&v.Transport)
	is[string](&v.IP)
	is[int](&v.ShellPort)
	is[int](&v.ControlPort)
	is[int](&v.StdinPort)
	is[int](&v.IOPubPort)
	is[int](&v.HeartbeatPort)
	is[string](&v.SignatureScheme)
	is[string](&v.Key)
}

var _ wire.Content = interface{ MessageType() string }(nil)
var _ func(wire.Content) string = wire.Content.MessageType

var _ map[wire.Header]bool

func _(v *wire.Header) {
	is[string](&v.ID)
	is[string](&v.Type)
	is[string](&v.Session)
	is[string](&v.Username)
	is[string](&v.Date)
	is[string](&v.Version)
}

var _ func(wire.Connection, *log.Logger) (*wire.Sockets, error) = wire.Listen
var _ func(string) (wire.Connection, error) = wire.ReadConnection

var _ wire.Request

func _(v *wire.Request) {
	is[wire.Header](&v.Header)
	is[json.RawMessage](&v.Content)
	is[wire.Header](&v.Parent)
}

var _ wire.Sockets
var _ func(*wire.Sockets, context.Context, *wire.Request, wire.Content) (*wire.Request, error) = (*wire.Sockets).Ask
var _ func(*wire.Sockets) = (*wire.Sockets).Close
var _ func(*wire.Sockets) <-chan *wire.Request = (*wire.Sockets).Control
var _ func(*wire.Sockets, *wire.Request, wire.Content) = (*wire.Sockets).Publish
var _ func(*wire.Sockets, *wire.Request, wire.Content) = (*wire.Sockets).Reply
var _ func(*wire.Sockets) <-chan *wire.Request = (*wire.Sockets).Shell
var _ = map[bool]int{false: 0, wire.Version == "5.3": 1}

// Package spoor/kernel

var _ kernel.Bundle

func _(v *kernel.Bundle) {
	is[map[string]any](&v.Data)
	is[map[string]any](&v.Metadata)
}

var _ map[kernel.Cell]bool

func _(v *kernel.Cell) {
	is[string](&v.Code)
	is[bool](&v.Silent)
	is[bool](&v.Store)
}

var _ map[kernel.Clear]bool

func _(v *kernel.Clear) {
	is[bool](&v.Wait)
}

var _ func(kernel.Clear) string = kernel.Clear.MessageType

var _ kernel.Display

func _(v *kernel.Display) {
	is[kernel.Bundle](&v.Bundle)
	is[kernel.Transient](&v.Transient)
}

var _ func(kernel.Display) string = kernel.Display.MessageType

var _ kernel.Failure

func _(v *kernel.Failure) {
	is[string](&v.Name)
	is[string](&v.Message)
	is[[]string](&v.Traceback)
}

var _ func(kernel.Failure) string = kernel.Failure.MessageType

var _ kernel.Frontend

func _(v *kernel.Frontend) {
	is[string](&v.ID)
	is[func(wire.Content)](&v.Publish)
	is[func(ctx context.Context) (string, error)](&v.ReadLine)
}

var _ kernel.Kernel
var _ func(*kernel.Kernel) = (*kernel.Kernel).Close
var _ func(*kernel.Kernel, context.Context, kernel.Cell, kernel.Frontend) kernel.Outcome = (*kernel.Kernel).Execute
var _ func(*kernel.Kernel) = (*kernel.Kernel).Interrupt
var _ func(*kernel.Kernel) []cell.Name = (*kernel.Kernel).Names
var _ func() map[string]any = kernel.LanguageInfo
var _ func(...plugin.Plugin) (*kernel.Kernel, error) = kernel.New

var _ map[kernel.Outcome]bool

func _(v *kernel.Outcome) {
	is[int](&v.Count)
	is[*kernel.Failure](&v.Failure)
	is[string](&v.Help)
}

var _ kernel.Result

func _(v *kernel.Result) {
	is[kernel.Bundle](&v.Bundle)
	is[int](&v.Count)
}

var _ func(kernel.Result) string = kernel.Result.MessageType
var _ func(context.Context, string, ...plugin.Plugin) error = kernel.Serve

var _ map[kernel.Stream]bool

func _(v *kernel.Stream) {
	is[string](&v.Name)
	is[string](&v.Text)
}

var _ func(kernel.Stream) string = kernel.Stream.MessageType

var _ map[kernel.Transient]bool

func _(v *kernel.Transient) {
	is[string](&v.ID)
}

var _ kernel.Update

func _(v *kernel.Update) {
	is[kernel.Bundle](&v.Bundle)
	is[kernel.Transient](&v.Transient)
}

var _ func(kernel.Update) string = kernel.Update.MessageType
var _ = map[bool]int{false: 0, kernel.WidgetMIME == "application/vnd.jupyter.widget-view+json": 1}

// Package spoor/kernel/mathml

var _ func(string, bool) (string, error) = mathml.Convert

// Package spoor/kernel/batch

var _ batch.Cell

func _(v *batch.Cell) {
	is[string](&v.Kind)
	is[string](&v.ID)
	is[map[string]any](&v.Metadata)
	is[batch.Text](&v.Source)
	is[map[string]map[string]batch.Text](&v.Attachments)
	is[*int](&v.Count)
	is[[]batch.Output](&v.Outputs)
}

var _ func(*batch.Cell, string) bool = (*batch.Cell).Tagged
var _ = map[bool]int{false: 0, batch.Code == "code": 1}

var _ map[batch.Formula]bool

func _(v *batch.Formula) {
	is[string](&v.TeX)
	is[bool](&v.Display)
}

var _ func(string) (string, []batch.Formula) = batch.Formulas

var _ batch.Job

func _(v *batch.Job) {
	is[string](&v.Source)
	is[string](&v.Notebook)
	is[string](&v.HTML)
	is[batch.Parameters](&v.Parameters)
	is[func(text string)](&v.Warn)
}

var _ func(batch.Job, context.Context, ...plugin.Plugin) error = batch.Job.Run
var _ = map[bool]int{false: 0, batch.Markdown == "markdown": 1}
var _ func(string, string, ...string) *batch.Cell = batch.NewCell

var _ batch.Notebook

func _(v *batch.Notebook) {
	is[[]*batch.Cell](&v.Cells)
	is[map[string]any](&v.Metadata)
	is[int](&v.Major)
	is[int](&v.Minor)
}

var _ func(*batch.Notebook, string, func(text string)) []byte = (*batch.Notebook).Page
var _ func(*batch.Notebook, context.Context, batch.Options, ...plugin.Plugin) error = (*batch.Notebook).Run
var _ func(*batch.Notebook, io.Writer) error = (*batch.Notebook).WriteJSON

var _ batch.Options

func _(v *batch.Options) {
	is[string](&v.Dir)
	is[batch.Parameters](&v.Parameters)
	is[func(text string)](&v.Warn)
}

var _ batch.Output = batch.Output(*new(map[string]any))
var _ func(batch.Output, string) string = batch.Output.Text

var _ map[batch.Parameter]bool

func _(v *batch.Parameter) {
	is[string](&v.Name)
	is[string](&v.Value)
}

var _ batch.Parameters = batch.Parameters(*new([]batch.Parameter))
var _ func(*batch.Parameters, string) error = (*batch.Parameters).Set
var _ func(*batch.Parameters) string = (*batch.Parameters).String
var _ func([]byte) (*batch.Notebook, error) = batch.Parse
var _ func(string) (*batch.Notebook, error) = batch.Read

var _ batch.Text = batch.Text(*new(string))
var _ func(batch.Text) ([]byte, error) = batch.Text.MarshalJSON
var _ func(*batch.Text, []byte) error = (*batch.Text).UnmarshalJSON

// Package spoor/kernel/plugins/gonum

var _ func() plugin.Plugin = gonum.Plugin

// Package spoor/kernel/plugins/movement

var _ func() plugin.Plugin = movement.Plugin

// Package spoor/kernel/plugins/std

var _ func() plugin.Plugin = std.Plugin

// Package spoor/notebooks

var _ func(string) ([]string, []string, error) = notebooks.Write

// Package spoor/command

var _ func(...plugin.Plugin) = command.Main
var _ func() []plugin.Plugin = command.StandardPlugins
