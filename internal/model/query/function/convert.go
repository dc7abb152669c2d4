package function

import (
	"strconv"
	"strings"

	"github.com/armp/armp/internal/model/query/value"
)

// A conversion gives null for a value of the right kind that stands for nothing of the other, such as toInteger('many').

func toBoolean(_ *Env, args []value.Value) (value.Value, error) {
	switch v := args[0]; v.Kind() {
	case value.KindInt:
		return value.Bool(v.Int() != 0), nil
	case value.KindString:
		word := strings.TrimSpace(v.Text())
		if isTrue := strings.EqualFold(word, "true"); isTrue || strings.EqualFold(word, "false") {
			return value.Bool(isTrue), nil
		}
		return value.Null(), nil
	default:
		return v, nil
	}
}

func toInteger(_ *Env, args []value.Value) (value.Value, error) {
	v := args[0]
	if v.Kind() == value.KindString {
		v = parseNumber(v.Text())
	}
	switch v.Kind() {
	case value.KindBool:
		if v.IsTrue() {
			return value.Int(1), nil
		}
		return value.Int(0), nil
	case value.KindFloat:
		if n, fits := value.Truncate(v.Float()); fits {
			return value.Int(n), nil
		}
		return value.Null(), nil
	default:
		return v, nil
	}
}

func toFloat(_ *Env, args []value.Value) (value.Value, error) {
	v := args[0]
	if v.Kind() == value.KindString {
		v = parseNumber(v.Text())
	}
	if v.IsNull() {
		return v, nil
	}
	return value.Float(v.Number()), nil
}

func toString(env *Env, args []value.Value) (value.Value, error) {
	if args[0].Kind() == value.KindString {
		return args[0], nil
	}
	s := value.ToText(args[0])
	return value.String(s), env.Meter.Borrow(len(s))
}

// parseNumber reads a decimal number, or whatever else toString writes for a float. It gives null for other text.
func parseNumber(s string) value.Value {
	s = strings.TrimSpace(s)
	// ParseFloat would also take hexadecimal, and words such as "inf".
	if strings.Trim(s, "0123456789+-.eE") != "" && s != "NaN" && s != "Infinity" && s != "-Infinity" {
		return value.Null()
	}
	if !strings.ContainsAny(s, ".eE") {
		if n, err := strconv.ParseInt(s, 10, 64); err == nil {
			return value.Int(n)
		}
	}
	if f, err := strconv.ParseFloat(s, 64); err == nil {
		return value.Float(f)
	}
	return value.Null()
}
