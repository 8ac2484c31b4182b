// Package movebank is a client of Movebank's REST interface, as movebank-api.md in the repository
// movebank/movebank-api-doc describes it.
package movebank

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"

	"spoor/internal/prompt"
	"spoor/lib/internal/download"
	"spoor/lib/internal/fault"
)

const (
	usualAddress = "https://www.movebank.org/movebank/service/direct-read"
	attempts     = 6
	longestWait  = time.Minute
	mostBytes    = 8 << 30 // of a table
	mostMessage  = 1 << 20 // of a licence or an error
)

var (
	// turn is held from a request until the end of its reply. Movebank allows one at a time from each IP address.
	turn = make(chan struct{}, 1)
	// typed holds the passwords that were typed, by account, until the server refuses them or the program ends.
	typed sync.Map

	tag        = regexp.MustCompile(`<[^>]*>`)
	lineBreak  = regexp.MustCompile(`(?i)<(br|/?p|/div)\b[^>]*>`)
	validAt    = regexp.MustCompile(`(?i)valid at [\d :.-]+`)
	overloaded = regexp.MustCompile(`(?i)rate.?limit|concurrent|too many requests`)
)

// Client makes the requests of one download.
type Client struct {
	Address, User string
	accepted      string // the code of the licence that the user accepts
	password      string
	http          *http.Client
}

// NewClient returns a client for a user, who is anonymous if neither user nor the environment names one.
func NewClient(user, accepted string) (*Client, error) {
	c := &Client{Address: cmp.Or(os.Getenv("MOVEBANK_URL"), usualAddress), User: cmp.Or(user, os.Getenv("MOVEBANK_USERNAME")), accepted: accepted}
	u, err := url.Parse(c.Address)
	if err != nil || u.User != nil || u.RawQuery != "" || u.Scheme != "https" && (u.Scheme != "http" || !net.ParseIP(u.Hostname()).IsLoopback()) {
		return nil, fault.Errorf(fault.ErrBadOption, "MOVEBANK_URL must begin with https://, and hold no password and no query")
	}
	jar, err := cookiejar.New(nil)
	// A redirection is not followed, since it could lead the password to another server.
	c.http = &http.Client{Jar: jar, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	return c, err
}

func (c *Client) account() string { return c.User + "@" + c.Address }

func (c *Client) logIn(ctx context.Context) (err error) {
	if c.User == "" || c.password != "" {
		return nil
	}
	if known, ok := typed.Load(c.account()); ok {
		c.password, _ = known.(string)
	} else if named := os.Getenv("MOVEBANK_USERNAME"); named == "" || named == c.User {
		c.password = os.Getenv("MOVEBANK_PASSWORD")
	}
	if c.password == "" {
		if c.password, err = prompt.Secret(ctx, fmt.Sprintf("Movebank password of %s: ", c.User)); err == nil {
			typed.Store(c.account(), c.password)
		}
	}
	if c.password == "" {
		typed.Delete(c.account())
		return cmp.Or(ctx.Err(), fault.Errorf(fault.ErrBadOption, "the password of %s is needed; run the cell in Jupyter, which asks for it, "+
			"or set the environment variable MOVEBANK_PASSWORD before you start spoor", c.User))
	}
	return nil
}

// refusal is a reply that is not a table.
type refusal struct {
	status int
	header http.Header
	body   []byte
}

// Get copies the table that answers a query. It waits while Movebank is busy, and sends the user's
// acceptance of the licence if that was given.
func (c *Client) Get(ctx context.Context, query url.Values, to io.Writer) error {
	if err := c.logIn(ctx); err != nil {
		return err
	}
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	query = maps.Clone(query)
	for attempt := 1; ; attempt++ {
		r, err := c.try(ctx, query, to)
		if r == nil {
			return cmp.Or(ctx.Err(), err)
		}
		text := c.plain(r.body)
		switch {
		case strings.EqualFold(r.header.Get("accept-license"), "true") || r.status == http.StatusOK && strings.Contains(text, "License Terms:"):
			if err := c.checkLicence(text, query.Has("license-md5")); err != nil {
				return err
			}
			query.Set("license-md5", fmt.Sprintf("%x", md5.Sum(r.body)))
		case r.status == http.StatusTooManyRequests || r.status == http.StatusServiceUnavailable || overloaded.MatchString(text):
			wait := download.RetryAfter(r.header, time.Second<<attempt)
			if attempt >= attempts || wait > longestWait {
				return errors.New("the server is busy. It allows one download at a time from each network address, which a class or an office may share; try again later")
			}
			select {
			case <-ctx.Done():
			case <-time.After(wait):
			}
		default:
			return c.explain(r.status, text, query.Has("license-md5"))
		}
	}
}

// try makes one request. It copies a table, and returns any other reply.
func (c *Client) try(ctx context.Context, query url.Values, to io.Writer) (*refusal, error) {
	// Commas part the items of a list, as in Movebank's examples.
	response, err := download.Get(ctx, c.http, c.Address+"?"+strings.ReplaceAll(query.Encode(), "%2C", ","), func(request *http.Request) {
		if c.User != "" {
			request.SetBasicAuth(c.User, c.password)
		}
	})
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body := bufio.NewReader(response.Body)
	head, err := body.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("the connection was cut (%w); try again", err)
	}
	// A table begins with names of columns. Messages have tags or spaces, and some come with the status 200.
	first, _, _ := bytes.Cut(bytes.TrimSpace(head), []byte("\n"))
	if response.StatusCode != http.StatusOK || response.Header.Get("accept-license") == "true" || bytes.ContainsAny(first, "< ") {
		message, err := io.ReadAll(io.LimitReader(body, mostMessage))
		if err != nil {
			return nil, fmt.Errorf("the connection was cut (%w); try again", err)
		}
		return &refusal{response.StatusCode, response.Header, message}, nil
	}
	if n, err := io.Copy(to, io.LimitReader(body, mostBytes+1)); err != nil {
		return nil, fmt.Errorf("the download stopped before its end (%w); try again, or ask for fewer animals or dates", err)
	} else if n > mostBytes {
		return nil, fault.Errorf(fault.ErrTooLarge, "the download is past the limit of %d GiB; ask for fewer animals or dates", mostBytes>>30)
	}
	return nil, nil
}

// checkLicence returns an error that holds the terms, unless the user has accepted them. The code
// depends on the user, so that a notebook accepts nothing for somebody else who runs it.
func (c *Client) checkLicence(terms string, sent bool) error {
	code := fmt.Sprintf("%.4x", sha256.Sum256([]byte(c.User+"\n"+validAt.ReplaceAllString(terms, ""))))
	advice := "the study has a licence, which you must read and accept first"
	switch {
	case code == c.accepted && !sent:
		return nil
	case code == c.accepted:
		return errNotAccepted
	case c.accepted != "":
		advice = "the code in AcceptLicence is for other terms, or for another user. Read the terms again"
	}
	return fmt.Errorf("%s:\n\n%s\n\nIf you agree to these terms, call again with lib.MovebankOptions{AcceptLicence: %q}", advice, terms, code)
}

var errNotAccepted = errors.New("the server did not take your acceptance of the licence; log in at movebank.org, and start a download of the study there to accept it")

func (c *Client) explain(status int, text string, sentLicence bool) error {
	switch {
	case strings.Contains(text, "No data available"):
		return errors.New("you have no permission to download these data; give your User if you have not, or ask the study's owner through movebank.org")
	case status == http.StatusForbidden && sentLicence:
		return errNotAccepted
	case (status == http.StatusUnauthorized || status == http.StatusForbidden) && c.User == "":
		return errors.New("the server asks you to log in; give your user name as MovebankOptions.User, or in the environment variable MOVEBANK_USERNAME")
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		typed.Delete(c.account())
		return fmt.Errorf("the server refused the user %s; check the name and the password, and that this user may download the study", c.User)
	}
	return fmt.Errorf("the server sent no table, but the status %d (%s) and the message %.300q; check the study's number, or try again later", status, http.StatusText(status), text)
}

// plain returns the text of a page, without the password in case the server repeats it.
func (c *Client) plain(page []byte) string {
	text := string(page)
	hide := func() {
		if c.password != "" {
			text = strings.NewReplacer(base64.StdEncoding.EncodeToString([]byte(c.User+":"+c.password)), "…", c.password, "…", url.QueryEscape(c.password), "…").Replace(text)
		}
	}
	hide()
	text = Text(text)
	hide()
	return text
}

// Text returns the words of some HTML, with its lines.
func Text(page string) string {
	var lines []string
	for line := range strings.Lines(html.UnescapeString(tag.ReplaceAllString(lineBreak.ReplaceAllString(page, "\n"), ""))) {
		if line = strings.Join(strings.Fields(line), " "); line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "\n")
}
