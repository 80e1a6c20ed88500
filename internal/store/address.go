package store

import (
	"errors"
	"net/url"
	"regexp"
	"strings"
)

// A database's address is the path of a SQLite file, or a PostgreSQL URL. A URL
// may hold a password, so messages show Name and never the address itself.

// serverAddress takes in other URLs and libpq's key=value form, so that a slip is
// refused and does not become a file with a password in its name.
var serverAddress = regexp.MustCompile(
	`(?i)^\s*[a-z][a-z0-9+:]+://|^\s*postgres(ql)?:|(^|\s)(password|host|dbname)\s*=`)

// OnServer reports whether an address is not the path of a file.
func OnServer(address string) bool { return serverAddress.MatchString(address) }

// Name returns an address without its password or parameters.
func Name(address string) string {
	if !OnServer(address) {
		return address
	}
	parsed, err := parseURL(address)
	if err != nil {
		return "address"
	}
	name := url.URL{Scheme: parsed.Scheme, Host: parsed.Host, Path: parsed.Path}
	if user := parsed.User.Username(); user != "" {
		name.User = url.User(user)
	}
	return name.String()
}

// CheckAddress refuses what is neither a path nor a sound URL.
func CheckAddress(address string) (err error) {
	if address == "" {
		return errors.New("must name a file or a postgres:// URL")
	}
	if OnServer(address) {
		_, err = parseURL(address)
	}
	return err
}

// parseURL quotes nothing in its error: a password with a bare / ? or # in it
// spills into the other parts.
func parseURL(address string) (*url.URL, error) {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Scheme != "postgres" && parsed.Scheme != "postgresql" || parsed.Opaque != "" ||
		strings.Contains(address, "#") || strings.Contains(parsed.EscapedPath()+parsed.RawQuery, "@") {
		return nil, errors.New("must be a file, or a URL like postgres://USER:PASSWORD@HOST:PORT/NAME " +
			"with any @ / ? # % or space in a password percent-encoded")
	}
	return parsed, nil
}
