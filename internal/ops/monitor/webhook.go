package monitor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/hashicorp/go-retryablehttp"

	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

const webhookSource = "webhook"

// Notify posts the alerts that have not been told yet. If the webhook cannot
// be reached, that is an open problem and they are sent after a later run.
func Notify(ctx context.Context, env job.Env, settings Settings) error {
	var (
		standing []Alert
		err      error
	)
	if settings.WebhookURL != "" {
		if standing, err = alerts(ctx, env.Store, settings, env.Clock()); err != nil {
			return err
		}
	}
	told, err := env.Store.ToldAlerts(ctx)
	if err != nil {
		return err
	}
	var (
		news      []Alert
		old, all  []string
		unreached []store.Problem
	)
	for _, alert := range standing {
		if all = append(all, alert.ID); told[alert.ID] {
			old = append(old, alert.ID)
		} else {
			news = append(news, alert)
		}
	}
	if err := post(ctx, settings.WebhookURL, news); err != nil {
		env.Log.Error("alerts not sent", "alerts", len(news), "cause", err)
		all, unreached = old,
			[]store.Problem{{Severity: store.Warning, Message: "alerts are waiting to be sent: " + err.Error()}}
	}
	return env.Store.Write(ctx, func(tx *store.Tx) error {
		run, err := tx.LatestRun(ctx)
		return errors.Join(err, tx.SaveToldAlerts(ctx, all), tx.SetProblems(ctx, run, webhookSource, "", unreached...))
	})
}

// retryWait is the first pause between tries; each further one doubles.
var retryWait = time.Second

func post(ctx context.Context, address string, news []Alert) error {
	if len(news) == 0 {
		return nil
	}
	body, err := json.Marshal(struct {
		Text   string  `json:"text"`
		Alerts []Alert `json:"alerts"`
	}{summarise(news), news})
	if err != nil {
		return err
	}
	request, err := retryablehttp.NewRequestWithContext(ctx, http.MethodPost, address, body)
	if err != nil {
		return withoutAddress(err)
	}
	request.Header.Set("Content-Type", "application/json")
	client := retryablehttp.NewClient()
	client.Logger, client.ErrorHandler = nil, retryablehttp.PassthroughErrorHandler // both would show the address
	client.RetryMax, client.RetryWaitMin, client.HTTPClient.Timeout = 3, retryWait, 15*time.Second
	client.Backoff = func(least, most time.Duration, attempt int, reply *http.Response) time.Duration {
		return min(most, retryablehttp.DefaultBackoff(least, most, attempt, reply))
	}
	// A redirect would turn the POST into a GET, and lose the alerts.
	client.HTTPClient.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	reply, err := client.Do(request)
	if err != nil {
		return withoutAddress(err)
	}
	defer reply.Body.Close()
	if reply.StatusCode/100 != 2 {
		return fmt.Errorf("the webhook answered with status %d", reply.StatusCode)
	}
	return nil
}

func withoutAddress(err error) error {
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return failed.Err
	}
	return err
}

// summarise writes the text that chat services show. They read <, > and & as markup.
func summarise(news []Alert) string {
	const shown = 20
	lines := []string{"freshet:"}
	for _, alert := range news[:min(shown, len(news))] {
		lines = append(lines, "- "+alert.Message)
	}
	if len(news) > shown {
		lines = append(lines, fmt.Sprintf("and %d more", len(news)-shown))
	}
	return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(strings.Join(lines, "\n"))
}
