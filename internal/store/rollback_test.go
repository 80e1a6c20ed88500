package store_test

import (
	"database/sql"
	"os"
	"path/filepath"
	"testing"
)

func TestADatabaseKilledAtBirthOpens(t *testing.T) {
	// Copying the files in the middle of a first write gives what a kill would leave.
	live, killed := filepath.Join(t.TempDir(), "live.db"), filepath.Join(t.TempDir(), "killed.db")
	db, err := sql.Open("sqlite", live)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.ExecContext(t.Context(), `PRAGMA user_version = 0; PRAGMA cache_size
		= 1; BEGIN; CREATE TABLE t AS SELECT zeroblob(1000000)`); err != nil {
		t.Fatal(err)
	}
	for _, suffix := range []string{"", "-journal"} {
		data, err := os.ReadFile(live + suffix)
		if err != nil || os.WriteFile(killed+suffix, data, 0o600) != nil {
			t.Fatal("copying the database:", err)
		}
	}
	mustOpen(t, killed, "")
}
