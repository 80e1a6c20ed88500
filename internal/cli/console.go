package cli

import (
	"io"
	"log/slog"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/freshet-hydro/freshet/internal/ops/job"
)

// console is standard error. Log lines go above any progress bars.
type console struct {
	out io.Writer

	mutex sync.Mutex
	bars  *mpb.Progress // nil while no bar is shown
	shown int
}

func (c *console) Write(line []byte) (int, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.bars != nil {
		return c.bars.Write(line)
	}
	return c.out.Write(line)
}

func (c *console) isTerminal() bool {
	file, ok := c.out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// progress is bars on a terminal, and plain log lines elsewhere.
func (a *app) progress() job.Progress {
	switch {
	case a.quiet:
		return job.Silent{}
	case a.console.isTerminal() && a.logFormat != "json":
		return a.console
	}
	return loggedProgress{a.log}
}

// Start shows a bar.
func (c *console) Start(task string, total int) job.Bar {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.shown++; c.bars == nil {
		c.bars = mpb.New(mpb.WithOutput(c.out), mpb.WithWidth(40))
	}
	return terminalBar{c, c.bars.AddBar(int64(total),
		mpb.PrependDecorators(decor.Name(task, decor.WC{W: 14, C: decor.DindentRight})),
		mpb.AppendDecorators(decor.CountersNoUnit("%d/%d  "), decor.Elapsed(decor.ET_STYLE_GO)))}
}

type terminalBar struct {
	console *console
	bar     *mpb.Bar
}

func (b terminalBar) Advance(n int) { b.bar.IncrBy(n) }

func (b terminalBar) Done() {
	b.bar.Abort(false) // does nothing to a bar that is full
	b.console.mutex.Lock()
	defer b.console.mutex.Unlock()
	if b.console.shown--; b.console.shown == 0 {
		b.console.bars.Wait()
		b.console.bars = nil
	}
}

type loggedProgress struct{ log *slog.Logger }

// Start logs a task now and then while it lasts, and once at its end.
func (p loggedProgress) Start(task string, total int) job.Bar {
	bar := &loggedBar{log: p.log, task: task, total: total, started: time.Now()}
	bar.lastLogged.Store(bar.started.Unix())
	return bar
}

type loggedBar struct {
	log              *slog.Logger
	task             string
	total            int
	started          time.Time
	done, lastLogged atomic.Int64
}

func (b *loggedBar) Advance(n int) {
	const quietSeconds = 30
	done, last, now := b.done.Add(int64(n)), b.lastLogged.Load(), time.Now().Unix()
	if now-last >= quietSeconds && b.lastLogged.CompareAndSwap(last, now) {
		b.log.Info(b.task, "done", done, "of", b.total)
	}
}

func (b *loggedBar) Done() {
	b.log.Info(b.task, "done", b.done.Load(), "of", b.total, "took", time.Since(b.started).Round(time.Millisecond))
}
