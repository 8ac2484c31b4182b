package download

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Cache returns the path of one of spoor's folders in the user's cache. The folder may not exist yet.
func Cache(name string) (string, error) {
	dir, err := os.UserCacheDir()
	return filepath.Join(dir, "spoor", name), err
}

// Missing is the error for a file that is not on this machine and could not be downloaded.
type Missing struct {
	What  string
	Cause error
}

func (e Missing) Error() string {
	return fmt.Sprintf("%s is not on this machine, and spoor %v. To work offline, run \"spoor data DIR\" where there is a network, copy DIR here, and set SPOOR_DATA to it", e.What, e.Cause)
}

func (e Missing) Unwrap() error { return e.Cause }

// Contents returns the file from the folder SPOOR_DATA, the user's cache or its server, in that
// order, and whether it was on this machine. what names it in an error.
func (f File) Contents(ctx context.Context, what string) (data []byte, local bool, err error) {
	if dir := os.Getenv("SPOOR_DATA"); dir != "" {
		data, err := f.In(dir)
		if err == nil {
			return data, true, nil
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, false, fmt.Errorf("%s in SPOOR_DATA (%s) cannot be used: %w; remove it and run \"spoor data %[2]s\"", f.Name, dir, err)
		}
	}
	if dir, err := Cache("data"); err == nil {
		if data, err := f.In(dir); err == nil { // a damaged copy is simply replaced
			return data, true, nil
		}
	}
	if data, err = f.Fetch(ctx); err != nil && ctx.Err() == nil {
		err = Missing{what, err}
	}
	return data, false, err
}

// Obtain is [File.Contents], and keeps a download in the user's cache. It warns if it cannot.
func (f File) Obtain(ctx context.Context, what string) (data []byte, warnings []string, err error) {
	data, local, err := f.Contents(ctx, what)
	if err != nil || local {
		return data, nil, err
	}
	dir, err := Cache("data")
	if err == nil {
		err = f.Store(dir, data)
	}
	if err != nil {
		warnings = []string{fmt.Sprintf("The download could not be kept for next time: %v.", err)}
	}
	return data, warnings, nil
}
