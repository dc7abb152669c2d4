package value

import (
	"cmp"
	"math"
)

// earthRadius is the Earth's mean radius in metres, as the IUGG defines it.
const earthRadius = 6_371_008.8

// Point is a place on the Earth, in degrees.
type Point struct{ Latitude, Longitude float64 }

// OfPoint returns a point, or refuses one that is not on the Earth.
func OfPoint(p Point) (Value, error) {
	if math.IsNaN(p.Latitude) || math.Abs(p.Latitude) > 90 {
		return Null(), Errorf("a latitude is from -90 to 90, not %v", p.Latitude)
	}
	if math.IsNaN(p.Longitude) || math.Abs(p.Longitude) > 180 {
		return Null(), Errorf("a longitude is from -180 to 180, not %v", p.Longitude)
	}
	return Value{kind: KindPoint, reference: referenceTo(&p)}, nil
}

// Point returns the point.
func (v Value) Point() Point { return *(*Point)(v.data) }

// Distance returns the metres between two points, along a great circle of a sphere.
func (p Point) Distance(q Point) float64 {
	const radians = math.Pi / 180
	north := math.Sin((q.Latitude - p.Latitude) * radians / 2)
	east := math.Sin((q.Longitude - p.Longitude) * radians / 2)
	haversine := north*north + math.Cos(p.Latitude*radians)*math.Cos(q.Latitude*radians)*east*east
	return 2 * earthRadius * math.Asin(math.Sqrt(min(1, haversine)))
}

func (p Point) compare(q Point) int {
	return cmp.Or(cmp.Compare(p.Latitude, q.Latitude), cmp.Compare(p.Longitude, q.Longitude))
}
