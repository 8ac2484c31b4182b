package track

import (
	"slices"
	"testing"

	"spoor/lib/internal/expect"
)

func TestCleanRemovesOnlyTheWildFix(t *testing.T) {
	walk := expect.Must(CorrelatedWalk(500))
	walk.X[200] += 1e3 * walk.PathLength()
	clean := expect.Must(expect.Must(Diagnose(t.Context(), Tracks{walk})).Clean())
	if !slices.Equal(clean[0].T, slices.Delete(slices.Clone(walk.T), 200, 201)) {
		t.Errorf("%d of 500 fixes are left", clean[0].Len())
	}
}
