package remote

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Errors that a caller can act on. Any other is the fault of one query.
var (
	// ErrTooMuch means that fewer sites at a time may succeed.
	ErrTooMuch = errors.New("too much was asked at once")
	// ErrStopped means that no further query can succeed for now.
	ErrStopped = errors.New("the pull was stopped")
)

// Unreadable is the error for a reply that came whole but is not as expected.
func Unreadable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the reply cannot be read: %w", err)
}

// Refusal is a reply other than 200.
type Refusal struct {
	Status int
	// Code is the service's own name for the fault.
	Code    string
	message string
	// noData is set if the reply is empty or says that nothing matched, as the legacy service's 404 does.
	noData bool
	// wait is the pause that the service asks for.
	wait time.Duration
}

func (e *Refusal) Error() string {
	text := fmt.Sprintf("the service answered %d %s", e.Status, http.StatusText(e.Status))
	if e.message != "" {
		text += fmt.Sprintf(" (%.200q)", e.message)
	}
	return text
}

// newRefusal reads the usual shapes of error.
func (r *Client) newRefusal(response *http.Response) *Refusal {
	var body struct {
		Code, Description, Message string
		Error                      struct{ Code, Message string }
	}
	text, readErr := io.ReadAll(io.LimitReader(response.Body, 1<<16))
	_ = json.Unmarshal(text, &body) // it may as well be HTML, or nothing
	return &Refusal{
		Status: response.StatusCode, Code: cmp.Or(body.Code, body.Error.Code),
		message: r.hideKey(cmp.Or(body.Description, body.Message, body.Error.Message)), wait: requestedPause(response),
		noData: response.StatusCode == http.StatusNotFound && readErr == nil &&
			r.manners.SaysNothingMatched != nil && r.manners.SaysNothingMatched(string(text)),
	}
}

func requestedPause(response *http.Response) time.Duration {
	after := response.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(after, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if until, err := http.ParseTime(after); err == nil {
		now, err := http.ParseTime(response.Header.Get("Date"))
		if err != nil {
			now = time.Now()
		}
		return until.Sub(now)
	}
	if response.StatusCode == http.StatusTooManyRequests && response.Header.Get("X-RateLimit-Remaining") == "0" {
		return time.Hour // the quota is hourly
	}
	return 0
}

// HasStatus reports whether an error is a refusal with any of some statuses.
func HasStatus(err error, statuses ...int) bool {
	refused, ok := errors.AsType[*Refusal](err)
	return ok && slices.Contains(statuses, refused.Status)
}

// IsNoData reports whether an error is the service's way to say that nothing matched.
func IsNoData(err error) bool {
	refused, ok := errors.AsType[*Refusal](err)
	return ok && refused.noData
}

// isCancelled recognises the 400 with which the API gives up on a query after about a minute.
func isCancelled(err error) bool {
	refused, ok := errors.AsType[*Refusal](err)
	return ok && refused.Status == http.StatusBadRequest && strings.Contains(strings.ToLower(refused.message), "cancel")
}

func isTooMuch(err error) bool {
	slow, ok := errors.AsType[net.Error](err)
	return ok && slow.Timeout() || errors.Is(err, errOversize) || isCancelled(err) || HasStatus(err,
		http.StatusGatewayTimeout, http.StatusRequestEntityTooLarge, http.StatusRequestURITooLong, http.StatusForbidden)
}

// withoutAddress drops the address from an error: it lists a batch's sites,
// and a link may carry the key.
func withoutAddress(err error) error {
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return failed.Err
	}
	return err
}

func (r *Client) hideKey(text string) string {
	if r.manners.Key == "" {
		return text
	}
	return strings.ReplaceAll(text, string(r.manners.Key), hidden)
}

// Redact hides the key from an error that quotes the service.
func (r *Client) Redact(err error) error {
	if err == nil {
		return nil
	}
	return redacted{err, r.hideKey(err.Error())}
}

type redacted struct {
	cause error
	text  string
}

func (e redacted) Error() string { return e.text }

func (e redacted) Unwrap() error { return e.cause }
