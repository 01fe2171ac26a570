package xopt

import (
	"errors"
	"fmt"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
	"github.com/vernier/vernier/objectives/table"
)

// ParseData reads only the `data` of a dump, whatever the rest says. Messages call it name.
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
	return rows, nil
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
