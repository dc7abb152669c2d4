package httpapi

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const maxPointerBytes = 4 << 10

var (
	pointerSyntax  = regexp.MustCompile(`^(/([^/~]|~[01])*)*$`)
	indexSyntax    = regexp.MustCompile(`^(0|[1-9][0-9]*)$`)
	pointerEscapes = strings.NewReplacer("~1", "/", "~0", "~")

	errNoSuchPlace = errors.New("the definition has no such place")
)

// pointer is an RFC 6901 JSON Pointer, as its unescaped tokens. Its methods work on decoded JSON.
// Those that edit may modify the document, and return its new root.
type pointer []string

func parsePointer(field string, text *string) (pointer, error) {
	if text == nil || len(*text) > maxPointerBytes || !pointerSyntax.MatchString(*text) {
		return nil, fmt.Errorf("%s must be a JSON pointer of up to 4 KiB, such as /address/city", field)
	}
	tokens := strings.Split(*text, "/")[1:]
	for i, token := range tokens {
		tokens[i] = pointerEscapes.Replace(token)
	}
	return tokens, nil
}

// parseIndex reads an array index, which must be below limit.
func parseIndex(token string, limit int) (int, error) {
	if !indexSyntax.MatchString(token) {
		return 0, fmt.Errorf("%.80q is not an array index, which is digits with no leading zero", token)
	}
	index, err := strconv.Atoi(token)
	if err != nil || index >= limit {
		return 0, errNoSuchPlace
	}
	return index, nil
}

// isAbove reports whether other points strictly inside the value at p.
func (p pointer) isAbove(other pointer) bool {
	return len(p) < len(other) && slices.Equal(p, other[:len(p)])
}

func (p pointer) split() (parent pointer, last string) { return p[:len(p)-1], p[len(p)-1] }

func (p pointer) get(document any) (any, error) {
	for _, token := range p {
		switch container := document.(type) {
		case map[string]any:
			member, ok := container[token]
			if !ok {
				return nil, errNoSuchPlace
			}
			document = member
		case []any:
			index, err := parseIndex(token, len(container))
			if err != nil {
				return nil, err
			}
			document = container[index]
		default:
			return nil, errNoSuchPlace
		}
	}
	return document, nil
}

// update replaces the value at p, which must exist, with what edit makes of it.
func (p pointer) update(document any, edit func(any) (any, error)) (any, error) {
	if len(p) == 0 {
		return edit(document)
	}
	child, err := p[:1].get(document)
	if err != nil {
		return nil, err
	}
	if child, err = p[1:].update(child, edit); err != nil {
		return nil, err
	}
	switch container := document.(type) {
	case map[string]any:
		container[p[0]] = child
	case []any:
		index, _ := strconv.Atoi(p[0]) // get has checked it.
		container[index] = child
	}
	return document, nil
}

func (p pointer) replace(document, value any) (any, error) {
	return p.update(document, func(any) (any, error) { return value, nil })
}

// add sets an object's member, or inserts an element into an array.
func (p pointer) add(document, value any) (any, error) {
	if len(p) == 0 {
		return value, nil
	}
	parent, token := p.split()
	return parent.update(document, func(container any) (any, error) {
		switch container := container.(type) {
		case map[string]any:
			container[token] = value
			return container, nil
		case []any:
			if token == "-" {
				return append(container, value), nil
			}
			index, err := parseIndex(token, len(container)+1)
			if err != nil {
				return nil, err
			}
			return slices.Insert(container, index, value), nil
		}
		return nil, errNoSuchPlace
	})
}

func (p pointer) remove(document any) (any, error) {
	if len(p) == 0 {
		return nil, errors.New("the whole definition cannot be removed")
	}
	if _, err := p.get(document); err != nil {
		return nil, err
	}
	parent, token := p.split()
	return parent.update(document, func(container any) (any, error) {
		if elements, ok := container.([]any); ok {
			index, _ := strconv.Atoi(token) // get has checked it.
			return slices.Delete(elements, index, index+1), nil
		}
		delete(container.(map[string]any), token)
		return container, nil
	})
}
