package epics

import (
	"cmp"
	"context"
	"maps"
	"math"
	"strings"

	"github.com/vernier/vernier/objectives/machine/internal/ca"
)

// fields holds, by their full names, the other fields of the channels' records: those that exist.
// A server that is no IOC has none.
type fields struct {
	*network
	byName map[string]*ca.Channel
}

// field names another field of a channel's record.
func field(channel, name string) string {
	record, _, _ := strings.Cut(channel, ".")
	return record + "." + name
}

// fieldOf is the field that a channel names, such as VAL.
func fieldOf(channel string) string {
	if _, name, _ := strings.Cut(channel, "."); name != "" {
		return name
	}
	return "VAL"
}

// of is nil if the record lacks the field.
func (f fields) of(channel, name string) *ca.Channel { return f.byName[field(channel, name)] }

// connect looks for the fields that wanted names for each channel, all at once.
func (f fields) connect(ctx context.Context, channels []string, wanted func(channel string) []string) {
	var names []string
	for _, channel := range channels {
		for _, name := range wanted(channel) {
			if f.of(channel, name) == nil {
				names = append(names, field(channel, name))
			}
		}
	}
	maps.Copy(f.byName, f.connectOptional(ctx, names))
}

// text is empty if the field is missing or cannot be read.
func (f fields) text(ctx context.Context, channel, name string) string {
	ch := f.of(channel, name)
	if ch == nil {
		return ""
	}
	ctx, cancel := f.reading(ctx)
	defer cancel()
	if strings.HasSuffix(name, "$") {
		text, _ := ch.ReadLongString(ctx)
		return text
	}
	raw, err := ch.Read(ctx)
	if err != nil {
		return ""
	}
	return decode(ch.Info(), raw).Text
}

// numbers reads fields at once. A menu reads as its index. A field that is missing, or holds no
// element as caproto's DISP does, reads as NaN.
func (f fields) numbers(ctx context.Context, channel string, names ...string) (map[string]float64, error) {
	ctx, cancel := f.reading(ctx)
	defer cancel()
	errs, numbers := make([]error, len(names)), map[string]float64{}
	for i, x := range each(len(names), func(i int) float64 {
		ch := f.of(channel, names[i])
		if ch == nil {
			return math.NaN()
		}
		value, err := ch.Read(ctx)
		if err != nil {
			errs[i] = f.fault(ch.Name(), ch.Info(), err)
			return math.NaN()
		}
		return value.Number
	}) {
		numbers[names[i]] = x
	}
	return numbers, cmp.Or(errs...)
}

// isSet reports whether a flag that numbers has read is there, and not 0.
func isSet(flag float64) bool { return math.Abs(flag) > 0 }
