package feed

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/hashicorp/go-retryablehttp"
)

// request is one page to fetch.
type request struct {
	address *url.URL
	// filter is a CQL2 expression to post, or nil.
	filter    []byte
	wantsJSON bool
	// divisible is set if the caller can ask for less instead of waiting.
	divisible bool
}

// requester fetches pages with retries, and keeps count of how the service is doing.
type requester struct {
	settings Settings
	origin   *url.URL
	client   *http.Client
	next     http.RoundTripper
	log      *slog.Logger

	sent       int
	quotaIsLow bool
	// failures counts the fetches that have failed since one succeeded.
	failures int
	// answered is set once any request has succeeded.
	answered bool
	// firstDate is the date of the first good reply since it was cleared.
	firstDate time.Time
}

func newRequester(settings Settings, origin *url.URL, log *slog.Logger) *requester {
	r := &requester{settings: settings, origin: origin, log: log, next: retryablehttp.NewClient().HTTPClient.Transport}
	r.client = &http.Client{Transport: r, Timeout: settings.Timeout.duration()}
	return r
}

func sameOrigin(a, b *url.URL) bool { return a.Scheme == b.Scheme && strings.EqualFold(a.Host, b.Host) }

// RoundTrip adds the key hop by hop, so that no redirect can take it elsewhere.
func (r *requester) RoundTrip(req *http.Request) (*http.Response, error) {
	r.sent++
	if r.settings.Key != "" && sameOrigin(req.URL, r.origin) {
		req = req.Clone(req.Context())
		req.Header.Set("X-Api-Key", string(r.settings.Key))
	}
	return r.next.RoundTrip(req)
}

func (r *requester) close() {
	(&http.Client{Transport: r.next}).CloseIdleConnections()
}

// mostFailures in a row are an outage. Halving a batch down to one bad site takes eight.
const mostFailures = 24

// fetch returns the whole body of a good reply, so that a retry never repeats rows.
func (r *requester) fetch(ctx context.Context, page request) ([]byte, error) {
	body, err := r.tryRepeatedly(ctx, page)
	if err == nil || isNoData(err) {
		r.failures, r.answered = 0, r.answered || err == nil
		return body, err
	}
	r.failures++
	refused, _ := errors.AsType[*statusError](err)
	dial, _ := errors.AsType[*net.OpError](err)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case refused != nil && refused.wait > r.settings.MaxWait.duration():
		return nil, fmt.Errorf("%w: %w, and asks for a pause that is longer than max_wait_seconds", ErrStopped, err)
	case r.isBlocked(err):
		return nil, fmt.Errorf("%w: %w, which from the legacy service means that it has blocked this address; "+
			`ask the USGS to lift that, or set service = "ogc"`, ErrStopped, err)
	case refused != nil && refused.isAboutKey():
		return nil, fmt.Errorf("%w: %w; check the key in API_USGS_PAT", ErrStopped, err)
	case dial != nil && (dial.Op == "dial" || dial.Op == "proxyconnect"), r.failures >= mostFailures:
		return nil, fmt.Errorf("%w: the service is out of reach: %w", ErrStopped, err)
	case isTooMuch(err) && page.divisible:
		return nil, fmt.Errorf("%w: %w", ErrTooMuch, err)
	}
	return nil, err
}

func (r *requester) isBlocked(err error) bool {
	return r.settings.Service == Legacy && hasStatus(err, http.StatusForbidden)
}

func (r *requester) tryRepeatedly(ctx context.Context, page request) (body []byte, err error) {
	req, err := retryablehttp.NewRequestWithContext(ctx, http.MethodGet, page.address.String(), nil)
	if err != nil {
		return nil, err
	}
	req.Header.Set("User-Agent", "freshet")
	if page.filter != nil {
		req.Method = http.MethodPost
		req.Header.Set("Content-Type", "application/query-cql-json")
		if err := req.SetBody(page.filter); err != nil {
			return nil, err
		}
	}
	retries := r.settings.Retries
	if r.failures > 0 { // patience has been tried
		retries = min(retries, 1)
	}
	var fault error // of the latest attempt
	attempts := 0
	retrier := retryablehttp.Client{
		HTTPClient: r.client, RetryMax: retries, ErrorHandler: retryablehttp.PassthroughErrorHandler,
		CheckRetry: func(ctx context.Context, response *http.Response, err error) (bool, error) {
			if fault = withoutAddress(err); err == nil {
				body, fault = r.receive(response, page)
			}
			r.log.Debug("request", "path", page.address.Path, "bytes", len(body), "error", r.redact(fault))
			attempts++
			return fault != nil && ctx.Err() == nil && r.mayPass(fault, page, attempts), nil
		},
		Backoff: func(_, _ time.Duration, attempt int, _ *http.Response) time.Duration {
			pause := r.pause(attempt, fault)
			r.log.Info("trying again", "in", pause.Round(time.Millisecond), "because", r.redact(fault))
			return pause
		},
	}
	response, err := retrier.Do(req)
	if response != nil {
		response.Body.Close()
	}
	if fault == nil {
		fault = err
	}
	return body, fault
}

// pause doubles with each attempt, with jitter, unless the service names its own.
func (r *requester) pause(attempt int, fault error) time.Duration {
	seconds := min(r.settings.Backoff*Seconds(int(1)<<attempt), max(r.settings.MaxWait, r.settings.Backoff))
	pause := (seconds * Seconds(1+rand.Float64()/4)).duration()
	if refused, ok := errors.AsType[*statusError](fault); ok {
		return max(pause, refused.wait)
	}
	return pause
}

// mayPass reports whether the same request could succeed later.
func (r *requester) mayPass(fault error, page request, attempts int) bool {
	refused, ok := errors.AsType[*statusError](fault)
	switch {
	case isCancelled(fault): // a repeat often finds the work half done
		return !page.divisible || attempts == 1
	case errors.Is(fault, errOversize), page.divisible && isTooMuch(fault):
		return false
	case !ok:
		return true
	}
	passing := refused.status == http.StatusTooManyRequests || refused.status == http.StatusRequestTimeout ||
		refused.status >= 500
	return passing && refused.wait <= r.settings.MaxWait.duration()
}

var errOversize = errors.New("the reply is larger than max_reply_mb")

func (r *requester) receive(response *http.Response, page request) ([]byte, error) {
	limit, limitErr := strconv.Atoi(response.Header.Get("X-RateLimit-Limit"))
	if left, err := strconv.Atoi(response.Header.Get("X-RateLimit-Remaining")); err == nil && limitErr == nil {
		r.quotaIsLow = 10*left < limit
	}
	if response.StatusCode != http.StatusOK {
		return nil, r.newStatusError(response)
	}
	most := int64(r.settings.MaxReplyMB) << 20
	if response.ContentLength > most {
		return nil, errOversize
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, most+1))
	text := bytes.TrimSpace(body)
	switch {
	case err != nil:
		return nil, fmt.Errorf("the reply broke off: %w", err)
	case int64(len(body)) > most:
		return nil, errOversize
	case len(text) == 0:
		return nil, errors.New("the reply is empty")
	case page.wantsJSON && !bytes.HasSuffix(text, []byte("}")):
		return nil, errors.New("the reply is not whole JSON")
	}
	if r.firstDate.IsZero() {
		r.firstDate, _ = http.ParseTime(response.Header.Get("Date")) // stays zero if there is none
	}
	return body, nil
}
