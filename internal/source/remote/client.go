package remote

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

// Request is one page to fetch.
type Request struct {
	Address *url.URL
	// Filter is a CQL2 expression to post, or nil.
	Filter    []byte
	WantsJSON bool
	// Divisible is set if the caller can ask for less instead of waiting.
	Divisible bool
}

// Manners are what one service asks of its clients, and how it answers them.
type Manners struct {
	Key Secret
	// Pause is the least time from one request to the next.
	Pause Seconds
	// PagesArePartial is set if a page with more to come has the status 206.
	PagesArePartial bool
	// SaysNothingMatched tells a 404 that means "no data" by its body. It may be nil.
	SaysNothingMatched func(body string) bool
	// Bars returns what the user must do about a refusal that ends all asking, or "" for any other.
	Bars func(*Refusal) string
}

// Client fetches pages one at a time, with retries, and keeps count of how the service is doing.
type Client struct {
	// Base is the address that the service's paths are added to.
	Base *url.URL

	settings Patience
	manners  Manners
	client   *http.Client
	next     http.RoundTripper
	log      *slog.Logger

	sent       int
	lastSent   time.Time
	quotaIsLow bool
	// failures counts the fetches that have failed since one succeeded.
	failures int
	answered bool
	// firstDate is the date of the first good reply since it was cleared.
	firstDate time.Time
}

// NewClient returns a client. It sends nothing yet.
func NewClient(base *url.URL, settings Patience, manners Manners, log *slog.Logger) *Client {
	r := &Client{
		Base: base, settings: settings, manners: manners, log: log,
		next: retryablehttp.NewClient().HTTPClient.Transport,
	}
	r.client = &http.Client{Transport: r, Timeout: settings.Timeout.duration()}
	return r
}

// Requests counts the requests sent, retries included.
func (r *Client) Requests() int { return r.sent }

// QuotaIsLow reports whether the service says that under a tenth of its quota is left.
func (r *Client) QuotaIsLow() bool { return r.quotaIsLow }

// Answered reports whether any request has succeeded.
func (r *Client) Answered() bool { return r.answered }

// Dated runs some requests and returns when they began by the service's clock, or zero if it does not say.
func (r *Client) Dated(ask func() error) (time.Time, error) {
	r.firstDate = time.Time{}
	err := ask()
	return r.firstDate, r.Redact(err)
}

// At returns the address of a path under the base, with a query.
func (r *Client) At(query url.Values, path ...string) *url.URL {
	return WithQuery(r.Base.JoinPath(path...), query)
}

// WithQuery gives an address a query.
func WithQuery(address *url.URL, query url.Values) *url.URL {
	// Not every service takes a plus sign for a blank.
	address.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
	return address
}

func sameOrigin(a, b *url.URL) bool { return a.Scheme == b.Scheme && strings.EqualFold(a.Host, b.Host) }

// RoundTrip keeps the pace, and adds the key hop by hop, so that no redirect can take it elsewhere.
func (r *Client) RoundTrip(req *http.Request) (*http.Response, error) {
	select {
	case <-time.After(time.Until(r.lastSent.Add(r.manners.Pause.duration()))):
	case <-req.Context().Done():
		return nil, req.Context().Err()
	}
	r.sent, r.lastSent = r.sent+1, time.Now()
	if r.manners.Key != "" && sameOrigin(req.URL, r.Base) {
		req = req.Clone(req.Context())
		req.Header.Set("X-Api-Key", string(r.manners.Key))
	}
	return r.next.RoundTrip(req)
}

// Close drops the connections.
func (r *Client) Close() {
	(&http.Client{Transport: r.next}).CloseIdleConnections()
}

// mostFailures in a row are an outage. Halving a batch down to one bad site takes eight.
const mostFailures = 24

// Fetch returns the whole body of a good reply, so that a retry never repeats rows.
func (r *Client) Fetch(ctx context.Context, page Request) ([]byte, error) {
	body, err := r.tryRepeatedly(ctx, page)
	if err == nil || IsNoData(err) {
		r.failures, r.answered = 0, r.answered || err == nil
		return body, err
	}
	r.failures++
	refused, _ := errors.AsType[*Refusal](err)
	dial, _ := errors.AsType[*net.OpError](err)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case refused != nil && refused.wait > r.settings.MaxWait.duration():
		return nil, fmt.Errorf("%w: %w, and asks for a pause that is longer than max_wait_seconds", ErrStopped, err)
	case refused != nil && r.manners.Bars(refused) != "":
		return nil, fmt.Errorf("%w: %w%s", ErrStopped, err, r.manners.Bars(refused))
	case dial != nil && (dial.Op == "dial" || dial.Op == "proxyconnect"), r.failures >= mostFailures:
		return nil, fmt.Errorf("%w: the service is out of reach: %w", ErrStopped, err)
	case isTooMuch(err) && page.Divisible:
		return nil, fmt.Errorf("%w: %w", ErrTooMuch, err)
	}
	return nil, err
}

func (r *Client) tryRepeatedly(ctx context.Context, page Request) (body []byte, err error) {
	req, err := retryablehttp.NewRequestWithContext(ctx, http.MethodGet, page.Address.String(), nil)
	if err != nil {
		return nil, err
	}
	req.Header.Set("User-Agent", "freshet (flood-frequency analysis)")
	if page.Filter != nil {
		req.Method = http.MethodPost
		req.Header.Set("Content-Type", "application/query-cql-json")
		if err := req.SetBody(page.Filter); err != nil {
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
			r.log.Debug("request", "path", page.Address.Path, "bytes", len(body), "error", r.Redact(fault))
			attempts++
			return fault != nil && ctx.Err() == nil && r.mayPass(fault, page, attempts), nil
		},
		Backoff: func(_, _ time.Duration, attempt int, _ *http.Response) time.Duration {
			pause := r.pause(attempt, fault)
			r.log.Info("trying again", "in", pause.Round(time.Millisecond), "because", r.Redact(fault))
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
func (r *Client) pause(attempt int, fault error) time.Duration {
	seconds := min(r.settings.Backoff*Seconds(int(1)<<attempt), max(r.settings.MaxWait, r.settings.Backoff))
	pause := (seconds * Seconds(1+rand.Float64()/4)).duration()
	if refused, ok := errors.AsType[*Refusal](fault); ok {
		return max(pause, refused.wait)
	}
	return pause
}

// mayPass reports whether the same request could succeed later.
func (r *Client) mayPass(fault error, page Request, attempts int) bool {
	refused, ok := errors.AsType[*Refusal](fault)
	switch {
	case isCancelled(fault): // a repeat often finds the work half done
		return !page.Divisible || attempts == 1
	case errors.Is(fault, errOversize), page.Divisible && isTooMuch(fault):
		return false
	case !ok:
		return true
	}
	passing := refused.Status == http.StatusTooManyRequests || refused.Status == http.StatusRequestTimeout ||
		refused.Status >= 500
	return passing && refused.wait <= r.settings.MaxWait.duration()
}

var errOversize = errors.New("the reply is larger than max_reply_mb")

func (r *Client) receive(response *http.Response, page Request) ([]byte, error) {
	limit, limitErr := strconv.Atoi(response.Header.Get("X-RateLimit-Limit"))
	if left, err := strconv.Atoi(response.Header.Get("X-RateLimit-Remaining")); err == nil && limitErr == nil {
		r.quotaIsLow = 10*left < limit
	}
	partial := r.manners.PagesArePartial && response.StatusCode == http.StatusPartialContent
	if response.StatusCode != http.StatusOK && !partial {
		return nil, r.newRefusal(response)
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
	case page.WantsJSON && !bytes.HasSuffix(text, []byte("}")):
		return nil, errors.New("the reply is not whole JSON")
	case text[0] == '[' && !bytes.HasSuffix(text, []byte("]")):
		return nil, errors.New("the reply is cut short")
	}
	if r.firstDate.IsZero() {
		r.firstDate, _ = http.ParseTime(response.Header.Get("Date")) // stays zero if there is none
	}
	return body, nil
}
