package value

// The functions here take booleans and nulls. Null is a boolean that is not known.

func (v Value) isFalse() bool { return v.kind == KindBool && v.bits == 0 }

func not(v Value) Value {
	if v.IsNull() {
		return v
	}
	return Bool(!v.IsTrue())
}

func and(a, b Value) Value {
	switch {
	case a.isFalse() || b.isFalse():
		return Bool(false)
	case a.IsNull() || b.IsNull():
		return Null()
	}
	return Bool(true)
}

func or(a, b Value) Value { return not(and(not(a), not(b))) }

func xor(a, b Value) Value {
	if a.IsNull() || b.IsNull() {
		return Null()
	}
	return Bool(a.IsTrue() != b.IsTrue())
}
