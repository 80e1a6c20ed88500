package feed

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

	"github.com/freshet-hydro/freshet/internal/usgs"
)

// statusError is a reply other than 200.
type statusError struct {
	status        int
	code, message string
	// noData is set if the reply is empty or says that nothing matched, as the legacy service's 404 does.
	noData bool
	// wait is the pause that the service asks for.
	wait time.Duration
}

func (e *statusError) Error() string {
	text := fmt.Sprintf("the service answered %d %s", e.status, http.StatusText(e.status))
	if e.message != "" {
		text += fmt.Sprintf(" (%.200q)", e.message)
	}
	return text
}

func (e *statusError) isAboutKey() bool {
	return e.status == http.StatusUnauthorized || strings.HasPrefix(e.code, "API_KEY")
}

// newStatusError reads either shape of error: the API's or its gateway's.
func (r *requester) newStatusError(response *http.Response) *statusError {
	var body struct {
		Code, Description string
		Error             struct{ Code, Message string }
	}
	text, readErr := io.ReadAll(io.LimitReader(response.Body, 1<<16))
	_ = json.Unmarshal(text, &body) // it may as well be HTML, or nothing
	return &statusError{
		status: response.StatusCode, code: cmp.Or(body.Code, body.Error.Code),
		message: r.hideKey(cmp.Or(body.Description, body.Error.Message)), wait: requestedPause(response),
		noData: response.StatusCode == http.StatusNotFound && readErr == nil && usgs.SaysNothingMatched(string(text)),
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

func hasStatus(err error, statuses ...int) bool {
	refused, ok := errors.AsType[*statusError](err)
	return ok && slices.Contains(statuses, refused.status)
}

func isNoData(err error) bool {
	refused, ok := errors.AsType[*statusError](err)
	return ok && refused.noData
}

// isCancelled recognises the 400 with which the API gives up on a query after about a minute.
func isCancelled(err error) bool {
	refused, ok := errors.AsType[*statusError](err)
	return ok && refused.status == http.StatusBadRequest && strings.Contains(strings.ToLower(refused.message), "cancel")
}

func isTooMuch(err error) bool {
	slow, ok := errors.AsType[net.Error](err)
	return ok && slow.Timeout() || errors.Is(err, errOversize) || isCancelled(err) || hasStatus(err,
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

func (r *requester) hideKey(text string) string {
	if r.settings.Key == "" {
		return text
	}
	return strings.ReplaceAll(text, string(r.settings.Key), hidden)
}

// redact hides the key from an error that quotes the service.
func (r *requester) redact(err error) error {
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
