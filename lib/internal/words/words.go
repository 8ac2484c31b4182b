// Package words puts counts and lists into words, for messages and tables.
package words

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Fixes prints a number of fixes, as "1 fix" or "3,527 fixes".
func Fixes(n int) string {
	if n == 1 {
		return "1 fix"
	}
	return Count(n) + " fixes"
}

// AppendDistinct appends the items that the list does not have yet.
func AppendDistinct[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// Quote lists names for a message, cutting a long list short.
func Quote(names []string) string {
	const most = 40
	quoted := make([]string, min(len(names), most))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%q", names[i])
	}
	list := strings.Join(quoted, ", ")
	if len(names) > most {
		list += fmt.Sprintf(" and %s more", Count(len(names)-most))
	}
	return list
}

// GroupThousands puts commas into the whole part of a decimal number.
func GroupThousands(number string) string {
	end := strings.IndexByte(number+".", '.')
	start := len(number) - len(strings.TrimPrefix(number, "-"))
	for at := end - 3; at > start; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}

// Count prints a whole number in full, as "3,527".
func Count(n int) string { return GroupThousands(strconv.Itoa(n)) }
