// Package download fetches files whose contents are known in advance by their checksum, and has
// what all of spoor's requests share.
package download

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"spoor/internal/atomicfile"
	"spoor/internal/version"
	"spoor/lib/internal/work"
)

const (
	attempts    = 3
	longestWait = 10 * time.Second // between attempts; a server that asks for more is left alone
	timeLimit   = 5 * time.Minute  // for one attempt; the largest file is 3 MB
)

// File is a published file.
type File struct {
	Name, URL, SHA256 string
	Size              int64
}

// ErrDiffers says that a file's contents are not those that were published.
var ErrDiffers = errors.New("its SHA-256 checksum is not that of the published file")

func (f File) verify(data []byte) error {
	if sum := sha256.Sum256(data); hex.EncodeToString(sum[:]) != f.SHA256 {
		return ErrDiffers
	}
	return nil
}

// In returns the file's contents if dir holds it. The error is fs.ErrNotExist if it does not.
func (f File) In(dir string) ([]byte, error) {
	file, err := os.Open(filepath.Join(dir, f.Name))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, f.Size+1))
	if err != nil {
		return nil, err
	}
	return data, f.verify(data)
}

// Store writes the file's contents into dir, atomically.
func (f File) Store(dir string, data []byte) error {
	if err := os.MkdirAll(dir, fs.ModePerm); err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(dir, f.Name), data)
}

// Fetch downloads the file and checks it. It tries again if the server is busy or the connection is cut.
func (f File) Fetch(ctx context.Context) ([]byte, error) {
	for attempt := 1; ; attempt++ {
		data, wait, err := f.try(ctx, time.Duration(attempt)*200*time.Millisecond)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err == nil:
			return data, nil
		case wait < 0 || wait > longestWait || attempt == attempts:
			return nil, fmt.Errorf("cannot download %s: %w", f.URL, err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
	}
}

// try makes one attempt. On failure it says how long to wait before another, or −1 if that is no use.
func (f File) try(ctx context.Context, pause time.Duration) (data []byte, wait time.Duration, err error) {
	ctx, task := work.Start(ctx, "Downloading "+f.Name, f.Size)
	defer task.End()
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	response, err := Get(ctx, http.DefaultClient, f.URL, func(*http.Request) {})
	if err != nil {
		return nil, -1, err
	}
	defer response.Body.Close()
	switch status := response.StatusCode; {
	case status == http.StatusTooManyRequests || status >= 500:
		return nil, RetryAfter(response.Header, pause), fmt.Errorf("the server is busy (%s); try again later", response.Status)
	case status != http.StatusOK:
		return nil, -1, fmt.Errorf("the server answered %s", response.Status)
	}
	if data, err = io.ReadAll(io.TeeReader(io.LimitReader(response.Body, f.Size+1), progress{task})); err != nil {
		return nil, pause, fmt.Errorf("the connection was cut (%w)", err)
	}
	if err := f.verify(data); err != nil {
		return nil, -1, fmt.Errorf("%w; a proxy or a login page may be in the way", err)
	}
	return data, 0, nil
}

// Get sends a request that names spoor, after prepare has added to it. Its error does not repeat the
// address, which may hold a key.
func Get(ctx context.Context, client *http.Client, address string, prepare func(*http.Request)) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, errors.New("the address is not valid")
	}
	request.Header.Set("User-Agent", "spoor/"+version.Number+" (animal movement analysis)")
	prepare(request)
	response, err := client.Do(request)
	if err != nil {
		return nil, fmt.Errorf("there is no network, or the server cannot be reached (%w)", errors.Unwrap(err))
	}
	return response, nil
}

// RetryAfter returns the wait that a busy server asks for, or else the usual one.
func RetryAfter(header http.Header, usual time.Duration) time.Duration {
	if seconds, err := strconv.ParseUint(header.Get("Retry-After"), 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	return usual
}

// progress counts the bytes that pass.
type progress struct{ task *work.Task }

func (p progress) Write(data []byte) (int, error) {
	p.task.Add(int64(len(data)))
	return len(data), nil
}
