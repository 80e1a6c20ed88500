package cli

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
)

// readSourceFlags reads the keys of each [[files.source]] as the flags of their names.
func readSourceFlags(c *config.Config) (err error) {
	for i := range c.Files.Sources {
		source, flags := &c.Files.Sources[i], pflag.NewFlagSet("", pflag.ContinueOnError)
		bindHints(flags, &source.Hints)
		flags.Func("site", "", textFlag(&source.Hints.Site))
		for field, value := range reflect.ValueOf(source.Flags).Fields() {
			texts, several := value.Interface().([]string)
			if !several && !value.IsZero() {
				texts = []string{fmt.Sprint(reflect.Indirect(value))}
			}
			key := field.Tag.Get("toml")
			for _, text := range texts {
				if setErr := flags.Lookup(strings.ReplaceAll(key, "_", "-")).Value.Set(text); setErr != nil {
					err = errors.Join(err,
						setting.InSection("files.source",
							fmt.Errorf("%s %q of %s: %w", key, text, source.Path, setErr)))
				}
			}
		}
	}
	return err
}
