// Package prompt lets lib ask the user for a password through the kernel. It stands apart because
// neither of the two may import the other.
package prompt

import (
	"context"
	"errors"
)

// Asker shows a question, and returns what the user types. The answer is neither shown nor stored.
type Asker func(ctx context.Context, question string) (string, error)

type key struct{}

// ErrNobody says that no user is there to answer.
var ErrNobody = errors.New("nobody is there to type it")

// With returns a context in which [Secret] uses ask.
func With(ctx context.Context, ask Asker) context.Context { return context.WithValue(ctx, key{}, ask) }

// Secret asks the user for a password.
func Secret(ctx context.Context, question string) (string, error) {
	if ask, ok := ctx.Value(key{}).(Asker); ok {
		return ask(ctx, question)
	}
	return "", ErrNobody
}
