package monitor

import (
	"testing"
	"time"
)

// RetryAtOnce spares a test the pauses between tries.
func RetryAtOnce(t *testing.T) {
	usual := retryWait
	retryWait = time.Millisecond
	t.Cleanup(func() { retryWait = usual })
}
