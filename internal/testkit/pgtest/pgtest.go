// Package pgtest gives a test a PostgreSQL server of its own, on loopback.
package pgtest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/jackc/pgx/v5"
)

// Password is that of the server's one user. It must appear in no output.
const Password = "s3cret-of-the-test"

// Server is a running server.
type Server struct {
	tb            testing.TB
	programs, dir string
	address       string
	databases     int
}

// Start starts a server that lasts as long as the test. Where PostgreSQL is not
// installed it skips the test, or fails it in CI.
func Start(tb testing.TB) *Server {
	tb.Helper()
	s := &Server{tb: tb, programs: programs(tb)}
	dir, err := os.MkdirTemp("", "freshet-pg-") //nolint:usetesting // the server's user must be able to enter it
	s.must(err)
	tb.Cleanup(func() { os.RemoveAll(dir) })
	s.dir = dir
	s.must(os.Chmod(dir, 0o777))
	s.must(os.WriteFile(filepath.Join(dir, "password"), []byte(Password), 0o644))
	s.run("initdb", "--pgdata=data", "--username=freshet", "--pwfile=password",
		"--auth=scram-sha-256", "--encoding=UTF8", "--no-locale", "--no-sync")

	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	s.must(err)
	s.address = listener.Addr().String()
	s.must(listener.Close())
	_, port, _ := net.SplitHostPort(s.address)
	s.control("start", "--options=-p "+port+" -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off")
	tb.Cleanup(func() { s.control("stop", "--mode=immediate") })
	return s
}

// programs returns the folder of the server's programs. Debian keeps them off the path.
func programs(tb testing.TB) string {
	tb.Helper()
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if onPath, err := exec.LookPath("initdb"); err == nil {
		found = append(found, onPath)
	}
	if len(found) == 0 {
		if os.Getenv("CI") != "" {
			tb.Fatal("CI needs PostgreSQL")
		}
		tb.Skip("skipped: PostgreSQL (initdb, pg_ctl) is not installed")
	}
	return filepath.Dir(found[len(found)-1])
}

// NewDatabase returns the URL of an empty database.
func (s *Server) NewDatabase() string {
	s.tb.Helper()
	s.databases++
	name := fmt.Sprint("floods", s.databases)
	Exec(s.tb, s.url("postgres"), "CREATE DATABASE "+name)
	return s.url(name)
}

// Crash ends the server's processes at once, and starts it again.
func (s *Server) Crash() { s.control("restart", "--mode=immediate") }

// Exec runs statements in a database.
func Exec(tb testing.TB, url, statements string) {
	tb.Helper()
	conn, err := pgx.Connect(tb.Context(), url)
	if err == nil {
		defer conn.Close(tb.Context())
		_, err = conn.Exec(tb.Context(), statements)
	}
	if err != nil {
		tb.Fatal(err)
	}
}

func (s *Server) url(database string) string {
	return fmt.Sprintf("postgres://freshet:%s@%s/%s?sslmode=disable", Password, s.address, database)
}

func (s *Server) control(args ...string) {
	s.run("pg_ctl", append(args, "--pgdata=data", "--log=server.log", "--wait")...)
}

func (s *Server) run(program string, args ...string) {
	s.tb.Helper()
	line := append([]string{filepath.Join(s.programs, program)}, args...)
	if os.Geteuid() == 0 { // PostgreSQL refuses to run as root
		line = append([]string{"setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"}, line...)
	}
	command := exec.Command(line[0], line[1:]...)
	command.Dir = s.dir
	if output, err := command.CombinedOutput(); err != nil {
		log, _ := os.ReadFile(filepath.Join(s.dir, "server.log"))
		s.tb.Fatalf("%s: %v\n%s%s", program, err, output, log)
	}
}

func (s *Server) must(err error) {
	s.tb.Helper()
	if err != nil {
		s.tb.Fatal(err)
	}
}
