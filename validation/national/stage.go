//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"strings"
	"syscall"
	"time"

	"github.com/freshet-hydro/freshet/internal/cli"
)

// asFreshet, as its first argument, makes this program the freshet command.
// Each stage is such a child, so that its CPU time and memory are its own.
const asFreshet = "as-freshet"

func beFreshet(profile string, args []string) int {
	if profile != "" {
		file, err := os.Create(profile)
		if err == nil {
			err = pprof.StartCPUProfile(file)
		}
		if err != nil {
			log.Fatal(err)
		}
		defer pprof.StopCPUProfile()
	}
	return cli.Main(args)
}

// cost is what a stage took, and what its summary says it did.
type cost struct {
	wall, cpu time.Duration
	// memory is the peak resident set, and database the file's size, in bytes.
	memory, database int64

	Rows     struct{ Stored int } `json:"rows"`
	Refitted int                  `json:"records_refitted"`
	Rendered int                  `json:"pages_rendered"`
}

func cpuSeconds(costs ...cost) (sum float64) {
	for _, c := range costs {
		sum += c.cpu.Seconds()
	}
	return sum
}

const tableHead = `| Stage | Wall (s) | CPU (s) | CPU a gauge (ms) | Peak memory (MiB) | Database (MiB) |
|---|--:|--:|--:|--:|--:|
`

// run runs freshet with more variables, and prints the stage's row of the table.
func (in *installation) run(stage string, variables []string, args ...string) (c cost) {
	if in.err != nil {
		return c
	}
	profile := ""
	if *keep != "" && in.program == "" {
		profile = strings.ReplaceAll(stage, " ", "-") + ".pprof"
	}
	if c, in.err = in.measure(variables, append([]string{asFreshet, profile}, args...)); in.err != nil {
		in.err = fmt.Errorf("%s: %w", stage, in.err)
		return c
	}
	fmt.Printf("| %s | %.2f | %.2f | %.2f | %d | %d |\n",
		stage, c.wall.Seconds(), c.cpu.Seconds(), 1000*c.cpu.Seconds()/float64(in.gauges), c.memory>>20, c.database>>20)
	return c
}

func (in *installation) measure(variables, args []string) (c cost, err error) {
	self, err := os.Executable()
	if err != nil {
		return c, err
	}
	if in.program != "" {
		self, args = in.program, args[2:]
	}
	child := exec.Command(self, append(args, "--db", in.database, "--quiet", "--json")...)
	child.Dir, child.Env, child.Stderr = in.dir, append(os.Environ(), variables...), os.Stderr
	started := time.Now()
	summary, err := child.Output()
	if err != nil {
		return c, err
	}
	c.wall, c.cpu = time.Since(started), child.ProcessState.UserTime()+child.ProcessState.SystemTime()
	if c.memory = child.ProcessState.SysUsage().(*syscall.Rusage).Maxrss; runtime.GOOS != "darwin" {
		c.memory <<= 10 // from KiB
	}
	file, err := os.Stat(filepath.Join(in.dir, in.database))
	if err != nil {
		return c, err
	}
	c.database = file.Size()
	if bytes.HasPrefix(summary, []byte("{")) {
		err = json.Unmarshal(summary, &c)
	}
	return c, err
}
