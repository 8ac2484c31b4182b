package result

import (
	"strings"
	"testing"

	"spoor/internal/version"
)

func TestMethodsGiveVersionSeedAndEachCitationOnce(t *testing.T) {
	got := NewMethods("We fitted.", "B 2014", "A 2007").WithSeed(0).FollowedBy("We mapped.", "B 2014").String()
	want := "We fitted. We mapped. The analysis used spoor " + version.Number + ", with random seed 0.\n\nA 2007\nB 2014"
	if got != want {
		t.Errorf("got %q", got)
	}
}

func TestMethodsKeepANameAsText(t *testing.T) {
	got := NewMethods("We tracked <img src=x> *a* [b](c) $d$\n\n# e.").Markdown()
	for _, markup := range []string{"<img", "*", "[", "$", "\n\n", " # "} {
		if strings.Contains(got, markup) {
			t.Errorf("%q is still in %q", markup, got)
		}
	}
}
