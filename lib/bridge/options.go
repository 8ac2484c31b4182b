package bridge

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/bridge/internal/brownian"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/movement"
	"spoor/lib/track"
)

// maxBridgeWindow limits the work on one window, which grows with the square of its size.
const maxBridgeWindow = 2001

// BridgeOptions chooses among the four bridge models. The zero value is the static Brownian bridge
// with exact fixes.
type BridgeOptions struct {
	// Bivariate gives movement along a step and across it a variance each.
	Bivariate bool
	// Window makes the model dynamic: the variances are estimated in a window of this many fixes
	// that slides along the track. It is odd, from 7 to 2,001. 0 is the static model.
	Window int
	// Margin is the fewest fixes on either side of a change of behaviour within a window. It is odd,
	// at least 3 and less than half the window. 0 chooses about 40% of the window: 15 of 39.
	Margin int

	Error  float64   // short for LocationError with this SD
	Errors []float64 // a standard deviation for each fix, in metres, in place of LocationError

	// MaxGap leaves segments longer than this many seconds out of the distribution. 0 keeps all.
	MaxGap float64

	// LocationError says how far a fix may lie from the animal. A bridge cannot estimate it. A bridge's
	// errors are circles, so an ellipse counts as the circle with the same mean variance.
	LocationError movement.LocationError
}

// String names the model, as "dynamic bivariate Gaussian bridge (window 39, margin 15)".
func (o BridgeOptions) String() string {
	if o.Window == 0 {
		return "static " + o.kind()
	}
	return fmt.Sprintf("%s (window %d, margin %d)", o.kind(), o.Window, o.window().Margin)
}

func (o BridgeOptions) exact() bool {
	return o.Errors == nil && !o.errorByFix() && o.commonError() == 0
}

// errorByFix reports whether the errors come from what the track records of each fix.
func (o BridgeOptions) errorByFix() bool {
	return o.LocationError.PerFix || len(o.LocationError.Classes) > 0
}

// commonError is the standard deviation of all fixes, if they share one.
func (o BridgeOptions) commonError() float64 { return max(o.Error, o.LocationError.SD) }

// fixErrors returns the standard deviation of each fix of a track. The options must have been checked against it.
func (o BridgeOptions) fixErrors(animal *track.Track) []float64 {
	if o.Errors != nil {
		return o.Errors
	}
	sds := slices.Repeat([]float64{o.commonError()}, animal.Len())
	if o.errorByFix() {
		variances, _, _, _ := movement.FixVariances(animal, o.LocationError)
		for i := range variances[0] {
			sds[i] = math.Sqrt((variances[0][i] + variances[1][i]) / 2)
		}
	}
	return sds
}

func (o BridgeOptions) kind() string {
	kind := "Brownian bridge"
	if o.Bivariate {
		kind = "bivariate Gaussian bridge"
	}
	if o.Window != 0 {
		return "dynamic " + kind
	}
	return kind
}

// window returns the window and its margin. The default margin is the greatest odd number whose
// share of the window is at most that of the paper, 15 of 39.
func (o BridgeOptions) window() brownian.Window {
	if o.Margin == 0 {
		return brownian.Window{Size: o.Window, Margin: max(3, (o.Window*15/39-1)|1)}
	}
	return brownian.Window{Size: o.Window, Margin: o.Margin}
}

// defaultSegments marks the segments that the full number of windows cover, less the long gaps.
func (o BridgeOptions) defaultSegments(track *track.Track) []bool {
	used := make([]bool, track.Len()-1)
	first, last := 0, len(used)-1
	if o.Window != 0 {
		first, last = o.window().FullyCovered(track.Len())
	}
	for i := first; i <= last; i++ {
		used[i] = o.MaxGap == 0 || track.T[i+1]-track.T[i] <= o.MaxGap
	}
	return used
}

// checked returns the options with their margin filled in, if they suit the track.
func (o BridgeOptions) checked(animal *track.Track) (BridgeOptions, error) {
	if err := animal.Require(3); err != nil {
		return o, err
	}
	if err := o.checkWindow(); err != nil {
		return o, fault.Mark(fault.ErrBadOption, err)
	}
	if o.Window > animal.Len() {
		way := fmt.Sprintf("use a Window of %d or less, or 0 for the static model", (animal.Len()-1)|1)
		if animal.Len() < 7 {
			way = "use Window 0, the static model"
		}
		return o, fault.Errorf(fault.ErrTooFewFixes, "%s is too short for a window of %d: it has %s; %s", animal.Name(), o.Window, words.Fixes(animal.Len()), way)
	}
	if o.Window != 0 {
		o.Margin = o.window().Margin
	}
	if err := track.CheckMaxGap(o.MaxGap); err != nil {
		return o, err
	}
	if err := o.checkErrors(animal); err != nil {
		return o, fault.Mark(fault.ErrBadOption, err)
	}
	return o, track.CheckSquarable(animal)
}

func (o BridgeOptions) checkWindow() error {
	w := o.window()
	switch {
	case o.Window == 0 && o.Margin == 0:
		return nil
	case o.Window == 0:
		return fmt.Errorf("a Margin of %d needs a Window, such as 39; the static model has neither", o.Margin)
	case w.Size < 7 || w.Size > maxBridgeWindow:
		return fmt.Errorf("the Window is %d; give an odd number of fixes from 7 to %d, or 0 for the static model", w.Size, maxBridgeWindow)
	case w.Size%2 == 0:
		return fmt.Errorf("the Window is %d, which is even. It must be odd, since every second fix is left out and each needs a neighbour on both sides: use %d or %d", w.Size, w.Size-1, w.Size+1)
	case w.Margin < 3 || w.Margin > w.Size/2:
		return fmt.Errorf("the Margin is %d; in a window of %d it must be odd and from 3 to %d, so that a change of behaviour has a margin on both sides", w.Margin, w.Size, (w.Size/2-1)|1)
	case w.Margin%2 == 0:
		return fmt.Errorf("the Margin is %d, which is even. It must be odd, since every second fix is left out and each needs a neighbour on both sides: use %d", w.Margin, w.Margin-1)
	}
	return nil
}

func (o BridgeOptions) checkErrors(animal *track.Track) error {
	valid := func(sd float64) bool { return sd >= 0 && sd <= 1e9 }
	switch {
	case !valid(o.Error):
		return fmt.Errorf("the location Error is %g; give a standard deviation in metres, from 0 to 1e9", o.Error)
	case o.LocationError.Estimate:
		return errors.New("a bridge cannot estimate the location error; give LocationError an SD, which lib.Fit can estimate")
	case o.LocationError.SD != 0 || o.errorByFix():
		if o.Error != 0 || o.Errors != nil {
			return errors.New("both LocationError and Error or Errors are given; give only one of them")
		}
		_, _, _, err := movement.FixVariances(animal, o.LocationError)
		return err
	case o.Errors == nil:
		return nil
	case o.Error != 0:
		return errors.New("both Error and Errors are given; give one value for all fixes, or one for each")
	case len(o.Errors) != animal.Len():
		return fmt.Errorf("%s has %s, but there are %d Errors; give one for each fix", animal.Name(), words.Fixes(animal.Len()), len(o.Errors))
	}
	if i := slices.IndexFunc(o.Errors, func(sd float64) bool { return !valid(sd) }); i >= 0 {
		return fmt.Errorf("%s, fix %d: its location error is %g; give a standard deviation in metres, from 0 to 1e9", animal.Name(), i, o.Errors[i])
	}
	return nil
}
