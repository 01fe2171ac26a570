package xopt

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
	"github.com/vernier/vernier/objectives/table"
)

// ParseData reads only the `data` of a dump, with its knobs and their units, however faulty the rest. Messages call it name.
func ParseData(name string, data []byte) (*table.Table, error) {
	doc, root, err := yamldoc.Parse(name, data)
	if err != nil {
		return nil, err
	}
	section := yamldoc.Peek(root, "data")
	if yamldoc.IsEmpty(section) {
		return nil, fmt.Errorf("%s has no `data` section with measurements: name an Xopt dump, a CSV file or a journal", name)
	}
	rows := doc.Table(section)
	if err := doc.Err(); err != nil {
		return nil, err
	}
	rows.Notices = doc.Notices
	describeColumns(rows, doc, root)
	return rows, nil
}

// describeColumns says which columns of a dump are its knobs, and the units that its section vernier gives.
func describeColumns(rows *table.Table, doc *yamldoc.Doc, root *yaml.Node) {
	extras := yamldoc.Peek(root, "vernier")
	rows.Units = map[string]string{}
	for _, e := range doc.Entries(yamldoc.Peek(extras, "units"), "units") {
		rows.Units[e.Name] = e.Value.Value
	}
	own := map[string]*yaml.Node{}
	for _, e := range doc.Entries(yamldoc.Peek(extras, "variables"), "variables") {
		own[e.Name] = e.Value
	}
	for _, e := range doc.Entries(yamldoc.Peek(findVocs(root), "variables"), "variables") {
		if kind := yamldoc.Peek(e.Value, "type"); kind != nil && strings.HasPrefix(yamldoc.Keyword(kind), "contextual") {
			continue
		}
		name := cmp.Or(yamldoc.Peek(own[e.Name], "name"), e.Key).Value
		rows.Knobs = append(rows.Knobs, name)
		if unit := yamldoc.Peek(own[e.Name], "unit"); unit != nil {
			rows.Units[name] = unit.Value
		}
	}
}

// embeddedData brings in a dump's own rows. Without a column that all rows need, the problem still stands.
func (t *translator) embeddedData(section *yaml.Node) {
	if yamldoc.IsEmpty(section) {
		return
	}
	rows := t.Table(section)
	if t.Faults() > 0 || len(rows.Rows) == 0 {
		return
	}
	err := rows.AddTo(t.def)
	t.Notices = append(t.Notices, t.def.Notices...)
	if _, missing := errors.AsType[*table.MissingError](err); missing {
		t.Notice("%v. The problem stands without the %d rows under `data`", err, len(rows.Rows))
	} else if err != nil {
		t.Fail(section, "the data cannot be read: %v", err)
	}
}
