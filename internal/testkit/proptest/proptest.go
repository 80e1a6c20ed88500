// Package proptest runs property tests from a fixed seed, so that a test gives
// the same verdict every time. To search further:
//
//	go test ./internal/stat/dist -rapid.seed=0 -rapid.checks=100000
package proptest

import (
	"flag"
	"testing"

	"pgregory.net/rapid"
)

func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}

// Check fails the test if it finds a case that falsifies the property.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	rapid.Check(t, property)
}
