package study

import (
	"errors"
	"fmt"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"spoor/lib/track"
)

func TestWithNoNetworkAPartOnRealAnimalsSaysHowToGetThem(t *testing.T) {
	for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData", "SPOOR_DATA"} {
		t.Setenv(name, t.TempDir())
	}
	closed := httptest.NewServer(nil)
	closed.Close()
	published := publicDatasets
	t.Cleanup(func() { publicDatasets = published })
	publicDatasets = slices.Clone(published[:1])
	publicDatasets[0].file.URL = closed.URL

	analyse := func(track.Tracks) (any, error) { return nil, errors.New("the analysis ran") }
	shown, err := WithDataset(t.Context(), "gazelle", analyse)
	if text := fmt.Sprint(shown); err != nil || !strings.Contains(text, "spoor data") || !strings.Contains(text, "no network") {
		t.Errorf("got %v, %v", shown, err)
	}
	if _, err := WithDataset(t.Context(), "gazele", analyse); err == nil || !strings.Contains(err.Error(), "no data set") {
		t.Errorf("a misspelt name gives %v", err)
	}
	if _, err := WithDataset(t.Context(), "gazelle", nil); err == nil {
		t.Error("no analysis gives no error")
	}
}
