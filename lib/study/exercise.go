package study

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"html"
	"math"

	"spoor/lib/table"
)

// Verdict is the outcome of [Check]. It does not hold the answer.
type Verdict struct {
	Question string
	Right    bool
	Hint     string // for an answer that is not right
}

// Check marks the answer to an exercise. It is right if got is within relativeTolerance × |want|
// of want or, where want is 0, within relativeTolerance of 0. A wrong answer is not an error, so a
// notebook continues past an exercise that is not done yet.
func Check(question string, got, want, relativeTolerance float64) Verdict {
	near := func(x float64) bool {
		if want == 0 {
			return math.Abs(x) <= relativeTolerance
		}
		return x == want || math.Abs(x/want-1) <= relativeTolerance
	}
	verdict := Verdict{Question: question, Right: near(got)}
	switch {
	case verdict.Right:
	case math.IsNaN(want) || !(relativeTolerance >= 0):
		verdict.Hint = "The check itself has no valid answer or tolerance: run the cells above it again."
	case got == 0 || math.IsNaN(got):
		verdict.Hint = fmt.Sprintf("Your answer is %s: fill in the exercise, and run it and this cell again.", table.FormatNumber(got))
	case want != 0 && inOtherUnits(got, near):
		verdict.Hint = fmt.Sprintf("Your answer is %s: check its units.", table.FormatNumber(got))
	case got < want:
		verdict.Hint = fmt.Sprintf("Your answer, %s, is too low.", table.FormatNumber(got))
	default:
		verdict.Hint = fmt.Sprintf("Your answer, %s, is too high.", table.FormatNumber(got))
	}
	return verdict
}

// HideAnswer returns a key for [CheckHidden], so that a teacher can hand out a check that does not show
// its answer. The key belongs to this question, word for word. It hides the answer from a reader, but
// it is not encryption.
func HideAnswer(question string, want, relativeTolerance float64) string {
	key := binary.BigEndian.AppendUint64([]byte{answerKeyVersion}, math.Float64bits(want))
	key = binary.BigEndian.AppendUint64(key, math.Float64bits(relativeTolerance))
	sum := sha256.Sum256(key)
	return base64.RawURLEncoding.EncodeToString(maskAnswer(question, append(key, sum[:4]...)))
}

// A key is its version, the answer, the tolerance and four bytes of their checksum, all masked.
const answerKeyVersion, answerKeySize = 1, 21

// maskAnswer masks a key, or unmasks it.
func maskAnswer(question string, key []byte) []byte {
	mask := sha256.Sum256([]byte(question))
	subtle.XORBytes(key, key, mask[:])
	return key
}

// CheckHidden is [Check] with the answer and the tolerance hidden in a key from [HideAnswer].
func CheckHidden(question string, got float64, key string) Verdict {
	if data, err := base64.RawURLEncoding.DecodeString(key); err == nil && len(data) == answerKeySize {
		data = maskAnswer(question, data)
		want, tolerance := math.Float64frombits(binary.BigEndian.Uint64(data[1:])), math.Float64frombits(binary.BigEndian.Uint64(data[9:]))
		if HideAnswer(question, want, tolerance) == key {
			return Check(question, got, want, tolerance)
		}
	}
	return Verdict{Question: question, Hint: "The key does not belong to this question. One of them was changed: copy this cell again from the lesson."}
}

// inOtherUnits reports whether a usual change of units would make the answer right.
func inOtherUnits(got float64, right func(float64) bool) bool {
	const hectare = 1e4
	for _, factor := range []float64{table.Minute, table.Hour, table.Day, table.Km, hectare, table.Km * table.Km} {
		if right(got*factor) || right(got/factor) {
			return true
		}
	}
	return false
}

// String begins with "Right" or "Not yet".
func (v Verdict) String() string {
	if v.Right {
		return "Right: " + v.Question
	}
	return "Not yet: " + v.Question + "\n" + v.Hint
}

// HTML shows the verdict in a notebook.
func (v Verdict) HTML() string {
	colour := "#e69f00"
	if v.Right {
		colour = "#009e73"
	}
	return fmt.Sprintf(`<div class="tex2jax_ignore mathjax_ignore" style="border-left:3px solid %s;padding-left:.5em;white-space:pre-line">%s</div>`,
		colour, html.EscapeString(v.String()))
}
