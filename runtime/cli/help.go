package cli

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/sqgc/sqgc/runtime/model"
)

// help describes the model's inputs and the flags.
func help(schema *model.Schema) string {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	line := func(format string, args ...any) { _, _ = fmt.Fprintf(table, format+"\n", args...) } // a Builder cannot fail
	flat := func(doc string) string { return strings.Join(strings.Fields(doc), " ") }

	line("Usage: %s [flags]", schema.Name)
	if schema.Doc != "" {
		line("\n%s", strings.TrimSpace(schema.Doc))
	}
	if len(schema.Sets) > 0 {
		line("\nSets:")
	}
	for _, set := range schema.Sets {
		members := "from the data"
		if set.Labels != nil {
			members = strings.Join(set.Labels[:min(len(set.Labels), 8)], ", ")
			if len(set.Labels) > 8 {
				members += ", ..."
			}
		} else if set.Size > 0 {
			members = fmt.Sprint("size ", set.Size)
		}
		line("  %s\t%s\t%s", set.Name, members, flat(set.Doc))
	}
	if len(schema.Params) > 0 {
		line("\nParams:")
	}
	for _, param := range schema.Params {
		value := "required"
		if param.Default != "" {
			value = "= " + flat(param.Default)
		}
		line("  %s\t%s\t%s", declaration(schema, param), value, flat(param.Doc))
	}
	line("\nFlags:")
	for _, f := range new(options).flags() {
		line("  --%s %s\t%s", f.name, f.placeholder, f.help)
	}
	line("\nExit codes: 0 converged or evaluated; 1 error in the data; 2 wrong usage; 3 stopped early;")
	line("4 infeasible, unbounded or failed.")
	_ = table.Flush()

	lines := strings.Split(b.String(), "\n")
	for i := range lines {
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return strings.Join(lines, "\n")
}

func declaration(schema *model.Schema, param model.Param) string {
	text := param.Name
	if len(param.Sets) > 0 {
		var sets []string
		for _, s := range param.Sets {
			sets = append(sets, schema.Sets[s].Name)
		}
		text += "[" + strings.Join(sets, ", ") + "]"
	}
	if param.Member != "" {
		text += " in " + param.Member
	}
	return text
}
