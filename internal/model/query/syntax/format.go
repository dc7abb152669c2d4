package syntax

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/armp/armp/internal/model/query/value"
)

// Format writes any node that [Inspect] can visit as the text of a query, with only the parentheses that it needs.
func Format(node any) string {
	var p printer
	p.print(node)
	return string(p.text)
}

type printer struct{ text []byte }

// print writes nodes, and strings as they are.
func (p *printer) print(parts ...any) {
	for _, part := range parts {
		switch part := part.(type) {
		case string:
			p.text = append(p.text, part...)
		case Expr:
			p.expr(part)
		default:
			p.structure(part)
		}
	}
}

// optional writes an expression after its keyword, unless it is nil.
func (p *printer) optional(keyword string, e Expr) {
	if e != nil {
		p.print(keyword, e)
	}
}

func join[T any](p *printer, nodes []T, separator string) {
	for i, node := range nodes {
		if i > 0 {
			p.print(separator)
		}
		p.print(node)
	}
}

// operand writes an expression, in parentheses if it binds less tightly than its place demands.
func (p *printer) operand(e Expr, least precedence) {
	if precedenceOf(e) < least {
		p.print("(", e, ")")
	} else {
		p.print(e)
	}
}

func (p *printer) expr(e Expr) {
	switch e := e.(type) {
	case *Literal:
		p.literal(e.Value)
	case *Parameter:
		p.print("$", quoteParameter(e.Name))
	case *Variable:
		if e.Replaces != nil {
			p.print(e.Replaces)
		} else if e.Name != "" {
			p.print(quoteVariable(e.Name))
		}
	case *List:
		p.list(e)
	case *Map:
		p.mapLiteral(e)
	case *Property:
		p.operand(e.Subject, precedenceAtom)
		p.print(".", QuoteName(e.Key.Text))
	case *Index:
		p.operand(e.Subject, precedenceAtom)
		p.print("[", e.Index, "]")
	case *Slice:
		p.operand(e.Subject, precedenceAtom)
		p.print("[", e.From, "..", e.To, "]")
	case *HasLabels:
		p.hasLabels(e)
	case *Unary:
		p.unary(e)
	case *Binary:
		p.binary(e)
	case *Call:
		p.call(e)
	case *Case:
		p.print("CASE")
		p.optional(" ", e.Subject)
		for i := range e.When {
			p.print(" WHEN ", e.When[i], " THEN ", e.Then[i])
		}
		p.optional(" ELSE ", e.Else)
		p.print(" END")
	case *Comprehension:
		p.print("[", e.Variable, " IN ", e.List)
		p.optional(" WHERE ", e.Where)
		p.optional(" | ", e.Result)
		p.print("]")
	case *Quantifier:
		p.print(string(e.Quantity), "(", e.Variable, " IN ", e.List, " WHERE ", e.Where, ")")
	case *Reduce:
		p.print("reduce(", e.Accumulator, " = ", e.Initial, ", ", e.Variable, " IN ", e.List, " | ", e.Step, ")")
	case *Subquery:
		p.subquery(e)
	}
}

func (p *printer) literal(v value.Value) {
	switch kind := v.Kind(); {
	case kind == value.KindBool:
		p.print(strconv.FormatBool(v.IsTrue()))
	case kind == value.KindInt:
		p.print(strconv.FormatInt(v.Int(), 10))
	case kind == value.KindFloat:
		text := strconv.FormatFloat(v.Float(), 'g', -1, 64)
		if !strings.ContainsAny(text, ".e") {
			text += ".0"
		}
		p.print(text)
	case v.IsNull():
		p.print("null")
	default:
		p.print(QuoteString(v.Text()))
	}
}

// QuoteString writes text as a string in a query, with nothing in it that a terminal would act on.
func QuoteString(text string) string {
	quoted := []byte{'\''}
	for _, r := range text {
		switch i := strings.IndexRune(escapedCharacters, r); {
		case i >= 0 && r != '"':
			quoted = append(quoted, '\\', escapeLetters[i])
		case unicode.IsPrint(r):
			quoted = append(quoted, string(r)...)
		case r <= 0xffff:
			quoted = fmt.Appendf(quoted, `\u%04x`, r)
		default:
			quoted = fmt.Appendf(quoted, `\U%08x`, r)
		}
	}
	return string(append(quoted, '\''))
}

// A backslash and one of escapeLetters stand for the character at the same index of escapedCharacters.
const (
	escapeLetters     = `\'"bfnrt`
	escapedCharacters = "\\'\"\b\f\n\r\t"
)

func (p *printer) list(e *List) {
	if len(e.Items) == 1 && startsLikeComprehension(e.Items[0]) {
		p.print("[(", e.Items[0], ")]")
		return
	}
	p.print("[")
	join(p, e.Items, ", ")
	p.print("]")
}

// startsLikeComprehension reports whether an expression's text may begin with a variable and IN.
func startsLikeComprehension(e Expr) bool {
	switch e := e.(type) {
	case *Binary:
		_, isVariable := e.Left.(*Variable)
		return isVariable && e.Operator == value.In || startsLikeComprehension(e.Left)
	case *Unary:
		return precedenceOf(e) == precedencePredicate && startsLikeComprehension(e.Operand)
	}
	return false
}

func (p *printer) mapLiteral(e *Map) {
	p.print("{")
	for i, key := range e.Keys {
		if i > 0 {
			p.print(", ")
		}
		p.print(QuoteName(key.Text), ": ", e.Values[i])
	}
	p.print("}")
}

func (p *printer) hasLabels(e *HasLabels) {
	if _, nested := e.Subject.(*HasLabels); nested {
		p.print("(", e.Subject, ")")
	} else {
		p.operand(e.Subject, precedenceAtom)
	}
	p.labels(e.Labels, e.AnyLabel)
}

func (p *printer) unary(e *Unary) {
	switch precedence := precedenceOf(e); {
	case precedence == precedenceNot:
		p.print("NOT ")
		p.operand(e.Operand, precedenceNot)
	case e.Operator == value.IsNull || e.Operator == value.IsNotNull:
		p.operand(e.Operand, precedence)
		p.print(" ", string(e.Operator))
	default:
		p.print(string(e.Operator))
		p.operand(e.Operand, precedenceAtom)
	}
}

func (p *printer) binary(e *Binary) {
	precedence := precedenceOf(e)
	if precedence == precedenceComparison {
		p.operand(e.Left, precedence+1)
	} else {
		p.operand(e.Left, precedence)
	}
	p.print(" ", string(e.Operator), " ")
	p.operand(e.Right, precedence+1)
}

func (p *printer) call(e *Call) {
	p.print(cmp.Or(e.Spelling, e.Name), "(")
	if e.Distinct {
		p.print("DISTINCT ")
	}
	if e.Name == "count" && len(e.Arguments) == 0 {
		p.print("*")
	}
	join(p, e.Arguments, ", ")
	p.print(")")
}

func (p *printer) subquery(e *Subquery) {
	clauses := e.Query.Parts[0].Clauses
	switch {
	case e.Bare:
		p.print(clauses[0].(*Match).Patterns[0])
	case e.Result == Exists:
		p.print("EXISTS { ", e.Query, " }")
	case e.Result == Count:
		p.print("COUNT { ", e.Query, " }")
	default:
		match := clauses[0].(*Match)
		p.print("[", match.Patterns[0])
		p.optional(" WHERE ", match.Where)
		p.print(" | ", clauses[1].(*Projection).Items[0].Expr, "]")
	}
}
