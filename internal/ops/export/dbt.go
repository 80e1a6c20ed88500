package export

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/freshet-hydro/freshet/internal/store"
)

// sqlTypes are those of the views themselves, where dates are text.
var sqlTypes = map[store.DataType]string{
	store.Text: "text", store.Integer: "bigint", store.Number: "double precision",
	store.Date: "text", store.PartialDate: "text", store.Timestamp: "text",
}

// DBTSources writes the data dictionary as a dbt sources.yml.
func DBTSources(views []store.View, schema string, out io.Writer) error {
	// Go's quoting is also YAML's. dbt would read a brace as the start of a template.
	quoted := func(text string) string {
		if strings.Contains(text, "{") {
			text = "{% raw %}" + text + "{% endraw %}"
		}
		return fmt.Sprintf("%q", text)
	}
	buffer := bufio.NewWriter(out)
	fmt.Fprintf(buffer, "version: 2\n\nsources:\n  - name: freshet\n    schema: %s\n    tables:\n", quoted(schema))
	for _, view := range views {
		fmt.Fprintf(buffer, "      - name: %q\n        description: %s\n        columns:\n",
			view.Name, quoted(view.Description))
		for _, column := range view.Columns {
			fmt.Fprintf(buffer, "          - name: %q\n            data_type: %s\n            description: %s\n",
				column.Name, sqlTypes[column.Type], quoted(column.Description))
		}
	}
	return buffer.Flush()
}
