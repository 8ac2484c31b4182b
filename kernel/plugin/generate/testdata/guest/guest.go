// Package guest is someone else's, and imports only the outer package.
package guest

import "spoor/kernel/plugin/generate/testdata/zoo"

func Origin(u *zoo.UD) *zoo.Trail { return u.Of }
