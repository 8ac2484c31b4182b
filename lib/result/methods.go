package result

import (
	"fmt"
	"slices"
	"strings"

	"spoor/internal/version"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
)

// Methods says how a result was obtained, in words for a paper's methods section.
type Methods struct {
	Text      string   // one paragraph of plain text
	Citations []string // the works that Text cites, in full
	Version   string   // of spoor
	Seeded    bool     // whether the result depends on random numbers
	Seed      uint64
}

// NewMethods returns a paragraph of plain text with its citations, for this version of spoor.
//
//spoor:support
func NewMethods(text string, citations ...string) Methods {
	citations = slices.Compact(slices.Sorted(slices.Values(citations)))
	return Methods{Text: text, Citations: citations, Version: version.Number}
}

// WithSeed records that the result was drawn from this seed.
func (m Methods) WithSeed(seed uint64) Methods {
	m.Seeded, m.Seed = true, seed
	return m
}

// FollowedBy adds a later step of the analysis, as when a range is estimated from a fit.
func (m Methods) FollowedBy(text string, citations ...string) Methods {
	next := NewMethods(strings.TrimSpace(m.Text+" "+text), slices.Concat(m.Citations, citations)...)
	m.Text, m.Citations = next.Text, next.Citations
	if m.Version == "" {
		m.Version = next.Version
	}
	return m
}

// String returns the paragraph, ending in the version and the seed, and then the citations.
func (m Methods) String() string {
	return strings.TrimSpace(m.paragraph() + "\n\n" + strings.Join(m.Citations, "\n"))
}

// Markdown returns the paragraph and the citations for a notebook. Markup in an animal's name is escaped.
func (m Methods) Markdown() string {
	var b strings.Builder
	b.WriteString(escapeMarkdown(m.paragraph()) + "\n")
	if len(m.Citations) > 0 {
		b.WriteString("\n**References**\n\n")
	}
	for _, citation := range m.Citations {
		b.WriteString("- " + escapeMarkdown(citation) + "\n")
	}
	return b.String()
}

func (m Methods) paragraph() string {
	seed := ""
	if m.Seeded {
		seed = fmt.Sprintf(", with random seed %d", m.Seed)
	}
	return strings.TrimSpace(fmt.Sprintf("%s The analysis used spoor %s%s.", m.Text, m.Version, seed))
}

// escapeMarkdown writes markup characters as entities: after a backslash, MathJax would take some
// of them for a formula's delimiters. It finds dollar signs even as entities, unless each stands in
// an element of its own.
func escapeMarkdown(text string) string {
	var b strings.Builder
	for _, r := range strings.Join(strings.Fields(text), " ") {
		switch {
		case r == '$' || r == '\\':
			fmt.Fprintf(&b, "<span>&#%d;</span>", r)
		case strings.ContainsRune("`*_[]<>&#~|", r):
			fmt.Fprintf(&b, "&#%d;", r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// UnknownParam is what the Param of any fit panics with.
//
//spoor:support
func UnknownParam(model, name string, names []string) error {
	return fault.Errorf(fault.ErrUnknownName, "this fit of %s has no parameter %q; it has %s", model, name, words.Quote(names))
}

// The works that paths' methods cite.
const (
	//spoor:support
	CiteLiuThesis = "Liu, Y. (2017). Statistical methods for big tracking data. PhD thesis, University of British Columbia."
	//spoor:support
	CiteWilsonDR = "Wilson, R. P. et al. (2007). All at sea with animal tracks: methodological and analytical solutions " +
		"for the resolution of movement. Deep-Sea Research II 54, 193–210."
)
