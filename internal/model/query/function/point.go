package function

import (
	"slices"

	"github.com/armp/armp/internal/model/query/value"
)

func point(_ *Env, args []value.Value) (value.Value, error) { return pointOf(args[0]) }

// distance also takes maps, since that is how a point is stored, and how it comes as a parameter.
func distance(_ *Env, args []value.Value) (value.Value, error) {
	from, err := pointOf(args[0])
	if err != nil {
		return value.Null(), err
	}
	to, err := pointOf(args[1])
	if err != nil || from.IsNull() || to.IsNull() {
		return value.Null(), err
	}
	return value.Float(from.Point().Distance(to.Point())), nil
}

// pointOf takes a point or a map, of which it ignores any other keys. It gives null if a coordinate is null.
func pointOf(v value.Value) (value.Value, error) {
	if v.Kind() == value.KindPoint {
		return v, nil
	}
	latitude, longitude := v.Get("latitude"), v.Get("longitude")
	if latitude.IsNumber() && longitude.IsNumber() {
		return value.OfPoint(value.Point{Latitude: latitude.Number(), Longitude: longitude.Number()})
	}
	for _, key := range [...]string{"latitude", "longitude"} {
		given := slices.ContainsFunc(v.Map(), func(e value.Entry) bool { return e.Key == key })
		if !given || !(value.Numbers | value.Nulls).Has(v.Get(key).Kind()) {
			return value.Null(), value.Errorf("a point has a latitude and a longitude that are numbers, unlike %s", v)
		}
	}
	return value.Null(), nil
}
