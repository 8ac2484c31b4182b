package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
)

// headBytes is how much of a file Head returns.
const headBytes = 1 << 16

// Recogniser reports whether a file is one that its writer made earlier, and so may replace.
type Recogniser func(file *io.SectionReader) bool

// Head returns the first 64 KiB of a file, or as much of them as can be read.
func Head(file *io.SectionReader) []byte {
	head := make([]byte, min(file.Size(), headBytes))
	n, _ := file.ReadAt(head, 0)
	return head[:n]
}

// Matching recognises the files whose Head matches a regular expression.
func Matching(pattern string) Recogniser {
	compiled := regexp.MustCompile(pattern)
	return func(file *io.SectionReader) bool { return compiled.Match(Head(file)) }
}

// Protect returns an error if writing to path would destroy a file that own does not recognise.
// An empty file may be replaced. what names the recognised files, as in "a table that spoor saved".
func Protect(path, what string, own Recogniser) error {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() || info.Mode().IsRegular() && info.Size() == 0 {
		return nil //nolint:nilerr // there is nothing to lose, and Write says what is wrong with the path
	}
	if info.Mode().IsRegular() {
		file, err := os.Open(path)
		if err != nil {
			return fmt.Errorf("cannot write %s: cannot see what it holds now: %w", path, errors.Unwrap(err))
		}
		defer file.Close()
		if own(io.NewSectionReader(file, 0, info.Size())) {
			return nil
		}
	}
	return fmt.Errorf("cannot write %s: the %w and is not %s, so spoor will not overwrite it. Choose another name, or delete the file first", path, fs.ErrExist, what)
}
