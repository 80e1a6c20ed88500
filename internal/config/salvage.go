package config

import (
	"io"
	"os"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/ops/backup"
	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Salvage takes from a faulty file what it needs to watch and back up the database: each sound line of db,
// [monitor] and [backup]. It fails if the line that names the database is itself at fault.
func Salvage(path string) (config Config, ok bool) {
	file, err := os.Open(path)
	if err != nil {
		return config, false
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, maxSize))
	text, decodeErr := textio.Decode(raw)
	config, section := Default(), ""
	for line := range strings.Lines(withPlainBlanks(text)) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "[") {
			section = line
			continue
		}
		needed := struct {
			Database string           `toml:"db"`
			Monitor  monitor.Settings `toml:"monitor"`
			Backup   backup.Settings  `toml:"backup"`
		}{config.Database, config.Monitor, config.Backup}
		if toml.Unmarshal([]byte(section+"\n"+line), &needed) == nil && store.CheckAddress(needed.Database) == nil &&
			needed.Monitor.Validate() == nil && needed.Backup.Validate() == nil {
			config.Database, config.Monitor, config.Backup = needed.Database, needed.Monitor, needed.Backup
		} else if section == "" && strings.HasPrefix(line, "db") {
			return config, false
		}
	}
	config.resolvePaths(path)
	return config, err == nil && decodeErr == nil
}
