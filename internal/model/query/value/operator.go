package value

// Operator is one of the language's operators, as it is written.
type Operator string

// The operators with two operands.
const (
	Or  Operator = "OR"
	Xor Operator = "XOR"
	And Operator = "AND"

	Equal          Operator = "="
	NotEqual       Operator = "<>"
	Less           Operator = "<"
	LessOrEqual    Operator = "<="
	Greater        Operator = ">"
	GreaterOrEqual Operator = ">="

	In         Operator = "IN"
	StartsWith Operator = "STARTS WITH"
	EndsWith   Operator = "ENDS WITH"
	Contains   Operator = "CONTAINS"
	Matches    Operator = "=~"

	Add      Operator = "+"
	Subtract Operator = "-"
	Multiply Operator = "*"
	Divide   Operator = "/"
	Modulo   Operator = "%"
	Power    Operator = "^"
)

// The operators with one operand. A sign is [Add] or [Subtract].
const (
	Not       Operator = "NOT"
	IsNull    Operator = "IS NULL"
	IsNotNull Operator = "IS NOT NULL"
)
