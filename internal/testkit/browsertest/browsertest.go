// Package browsertest drives headless Chromium for the tests of pages.
package browsertest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// Find returns the browser's program. Without one the test is skipped, or fails in CI.
func Find(tb testing.TB) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if program, err := exec.LookPath(name); err == nil {
			return program
		}
	}
	if os.Getenv("CI") != "" {
		tb.Fatal("CI needs Chromium for the browser tests")
	}
	tb.Skip("skipped: Chromium is not installed")
	return ""
}

// Tab shows the pages under one address.
type Tab struct {
	tb   testing.TB
	ctx  context.Context
	root string
}

// Start opens a tab, which fails the test if a page logs an error or asks for anything outside root.
func Start(tb testing.TB, program, root string) *Tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stop := context.WithTimeout(context.Background(), 2*time.Minute)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	tab := &Tab{tb, ctx, root}

	var (
		mutex    sync.Mutex
		faults   []string
		requests int
	)
	tb.Cleanup(func() {
		closeTab()
		quit()
		stop()
		mutex.Lock()
		defer mutex.Unlock()
		if len(faults) > 0 || requests == 0 {
			tb.Errorf("after %d requests: %q", requests, faults)
		}
	})
	tab.Do()
	tab.must(chromedp.Listen(ctx, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch event := event.(type) {
		case *network.EventRequestWillBeSent:
			if requests++; !strings.HasPrefix(event.Request.URL, root) &&
				!strings.HasPrefix(event.Request.URL, "data:") {
				faults = append(faults, "a request for "+event.Request.URL)
			}
		case *runtime.EventExceptionThrown:
			faults = append(faults, event.ExceptionDetails.Text)
		case *runtime.EventConsoleAPICalled:
			faults = append(faults, fmt.Sprint("console.", event.Type))
		case *log.EventEntryAdded:
			faults = append(faults, event.Entry.Text)
		}
	}))
	return tab
}

func (t *Tab) must(err error) {
	t.tb.Helper()
	if err != nil {
		t.tb.Fatal(err)
	}
}

// Context is for what the tab has no method for.
func (t *Tab) Context() context.Context { return t.ctx }

// Do takes steps, which must succeed.
func (t *Tab) Do(steps ...chromedp.Action[chromedp.Void]) {
	t.tb.Helper()
	t.must(chromedp.Do(t.ctx, steps...))
}

// Visit loads a page afresh, in a window of some width and 900 pixels high.
func (t *Tab) Visit(address string, width int64) {
	t.tb.Helper()
	t.Do(chromedp.Navigate("about:blank"), chromedp.EmulateViewport(width, 900), chromedp.Navigate(t.root+address))
}

// Middle scrolls to an element, and returns where its middle is in the window.
func (t *Tab) Middle(selector string) (x, y float64) {
	t.tb.Helper()
	at := Evaluate[[2]float64](t, fmt.Sprintf(`(element => {
		element.scrollIntoView({block: "center"});
		const box = element.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(document.querySelector(%q))`, selector))
	return at[0], at[1]
}

// Await waits until a script's value is true.
func (t *Tab) Await(script string) {
	t.tb.Helper()
	for start := time.Now(); !Evaluate[bool](t, "!!("+script+")"); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > 30*time.Second {
			t.tb.Fatal("gave up waiting for " + script)
		}
	}
}

// Evaluate returns the value of a script.
func Evaluate[T any](t *Tab, script string) T {
	t.tb.Helper()
	value, err := chromedp.Run(t.ctx, chromedp.Evaluate[T](script))
	t.must(err)
	return value
}
