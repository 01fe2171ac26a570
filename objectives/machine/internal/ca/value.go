package ca

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// Type is a channel's native type (DBF_).
type Type uint16

const (
	String Type = iota
	Short
	Float
	Enum
	Char
	Long
	Double
)

// Whole reports whether the type holds whole numbers only.
func (t Type) Whole() bool { return t != String && t != Float && t != Double }

// The request types (DBR_) in use. The server converts every number to a double.
const (
	timeString = 14
	timeDouble = 20
	ctrlEnum   = 31
	ctrlDouble = 34
)

// Sizes of the protocol's strings, with the final zero.
const (
	stringSize = 40
	unitsSize  = 8
	stateSize  = 26
	maxStates  = 16
)

// MaxText is the most bytes that a String holds.
const MaxText = stringSize - 1

// Severity says how grave an alarm is.
type Severity uint16

// Invalid marks a value that must not be used.
const Invalid Severity = 3

func (s Severity) String() string {
	return nameOf([]string{"NO_ALARM", "MINOR", "MAJOR", "INVALID"}, uint16(s))
}

// Condition is the cause of an alarm: a record's STAT.
type Condition uint16

const (
	// Undefined is the condition of a record that has never been processed.
	Undefined Condition = 17
	// Disabled is that of a record that was asked to process while it was disabled.
	Disabled Condition = 18
	// Simulated is that of a record in simulation mode, if its SIMS gives that a severity.
	Simulated Condition = 19
)

var conditions = []string{
	"NO_ALARM", "READ", "WRITE", "HIHI", "HIGH", "LOLO", "LOW", "STATE", "COS", "COMM", "TIMEOUT", "HWLIMIT", "CALC",
	"SCAN", "LINK", "SOFT", "BAD_SUB", "UDF", "DISABLE", "SIMM", "READ_ACCESS", "WRITE_ACCESS",
}

func (c Condition) String() string { return nameOf(conditions, uint16(c)) }

func nameOf(names []string, code uint16) string {
	if int(code) < len(names) {
		return names[code]
	}
	return fmt.Sprint(code)
}

// Value is a channel's first element: Text for a String, else Number, which for an Enum is the index.
type Value struct {
	Number float64
	Text   string
	// Elements holds all the numbers of an array that was read whole, and is nil for any other channel.
	Elements []float64
	// Empty says that the channel holds no element now. Number is then NaN.
	Empty     bool
	Condition Condition
	Severity  Severity
	// Stamp is when the record was last processed, by the IOC's clock.
	Stamp time.Time
}

// Control is what a channel says of its values.
type Control struct {
	Units string
	// Low and High are the drive limits of an output, and mostly the display range of anything else.
	// They are equal if there are none.
	Low, High float64
	// Outside AlarmLow and AlarmHigh the record is in alarm. An IOC makes them NaN if it has no such alarm.
	AlarmLow, AlarmHigh float64
	// States holds an Enum's labels by index. Some may be empty.
	States []string
}

// epoch is 1 January 1990, in Unix time.
const epoch = 631152000

var errMalformed = errors.New("the IOC sent a malformed value")

func double(b []byte) float64 { return math.Float64frombits(wire.Uint64(b)) }

// decodeValue reads the answer to a read, or an update: condition, severity, stamp, value.
func decodeValue(m message, wholeArray bool) (Value, error) {
	if err := statusError(m.param1); err != nil {
		return Value{}, err
	}
	var v Value
	b := m.payload
	switch {
	case m.count == 0 && len(b) >= 12:
		v.Number, v.Empty = math.NaN(), true
	case m.dataType == timeDouble && uint64(len(b)) >= 16+8*uint64(max(m.count, 1)):
		v.Number = double(b[16:])
		for i := 0; wholeArray && i < int(m.count); i++ {
			v.Elements = append(v.Elements, double(b[16+8*i:]))
		}
	case m.dataType == timeString && len(b) > 12: // Servers may cut a string short after its zero.
		v.Text = text(b[12:min(len(b), 12+stringSize)])
	default:
		return v, errMalformed
	}
	v.Condition, v.Severity = Condition(wire.Uint16(b)), Severity(wire.Uint16(b[2:]))
	v.Stamp = time.Unix(epoch+int64(wire.Uint32(b[4:])), int64(wire.Uint32(b[8:])))
	return v, nil
}

func decodeControl(m message) (Control, error) {
	if err := statusError(m.param1); err != nil {
		return Control{}, err
	}
	b := m.payload
	switch {
	case m.dataType == ctrlDouble && len(b) >= 80:
		// After the units come the display range, then HIHI, HIGH, LOW and LOLO, then the control limits.
		hihi, high, low, lolo := double(b[32:]), double(b[40:]), double(b[48:]), double(b[56:])
		if math.IsNaN(high) {
			high = hihi
		}
		if math.IsNaN(low) {
			low = lolo
		}
		return Control{Units: text(b[8 : 8+unitsSize]), AlarmHigh: high, AlarmLow: low, High: double(b[64:]), Low: double(b[72:])}, nil
	case m.dataType == ctrlEnum && len(b) >= 6+maxStates*stateSize && wire.Uint16(b[4:]) <= maxStates:
		states := make([]string, wire.Uint16(b[4:]))
		for i := range states {
			states[i] = text(b[6+i*stateSize:][:stateSize])
		}
		return Control{States: states}, nil
	}
	return Control{}, errMalformed
}

// encode makes a write of a float64 or a string, but for its command and parameters.
func encode(value any) (message, error) {
	switch value := value.(type) {
	case float64:
		return message{dataType: uint16(Double), count: 1, payload: wire.AppendUint64(nil, math.Float64bits(value))}, nil
	case string:
		if len(value) > MaxText {
			return message{}, fmt.Errorf("a channel holds at most %d bytes of text", MaxText)
		}
		payload := make([]byte, stringSize)
		copy(payload, value)
		return message{dataType: uint16(String), count: 1, payload: payload}, nil
	}
	return message{}, fmt.Errorf("a channel cannot hold a %T", value)
}
