package function

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/model/regex"
)

const (
	// maxPatternBytes limits one compiled pattern, and also all that a run keeps.
	maxPatternBytes = 16 << 20
	// patternOverhead is what even the least pattern takes.
	patternOverhead = 2 << 10
	// maxUnpacedSteps is the most that a match may take with no look at the budget, which is a few milliseconds.
	maxUnpacedSteps = 1 << 18
	// maxWideRanges limits the ranges that reach far into Unicode, in a pattern that ignores case.
	// The parser folds such a range a character at a time, which takes milliseconds and cannot be stopped.
	maxWideRanges = 8
)

var (
	ignoresCase = regexp.MustCompile(`\(\?[msU]*i`)
	wideRange   = regexp.MustCompile(`-(?:[\x{1000}-\x{10FFFF}]|\\x\{)`)

	errWideRanges = fmt.Errorf("it ignores case, and has over the limit of %d ranges that reach far into Unicode", maxWideRanges)
	errRepeats    = errors.New("it repeats too much")
)

// Match fills out with text =~ pattern for each row. A pattern has RE2's syntax, and must match the whole text. Unless both are strings, it gives null.
func Match(env *Env, texts, patterns, out []value.Value) error {
	var current *pattern
	for i := range out {
		s, source := texts[i], patterns[i]
		out[i] = value.Null()
		if source.Kind() != value.KindString {
			continue
		}
		var err error
		if current == nil || current.source != source.Text() {
			if current, err = env.patterns.get(source.Text(), env.Meter); err != nil {
				return err
			}
		}
		if s.Kind() != value.KindString {
			continue
		}
		matches, err := current.match(s.Text(), env.Meter)
		if err != nil {
			return err
		}
		out[i] = value.Bool(matches)
	}
	return env.Meter.Tick(len(out))
}

type pattern struct {
	source       string
	compiled     *regexp.Regexp
	instructions int
}

func (p *pattern) match(s string, meter *budget.Meter) (bool, error) {
	if steps := len(s) * p.instructions; steps <= maxUnpacedSteps {
		return p.compiled.MatchString(s), meter.Tick(steps / 4)
	}
	reader := pacedReader{text: strings.NewReader(s), meter: meter, workPerRune: p.instructions}
	matches := p.compiled.MatchReader(&reader)
	return matches, reader.err
}

// pacedReader lets the budget stop a long match, to which it then looks like the end of the text.
type pacedReader struct {
	text        *strings.Reader
	meter       *budget.Meter
	workPerRune int
	err         error
}

func (r *pacedReader) ReadRune() (rune, int, error) {
	if r.err == nil {
		r.err = r.meter.Tick(r.workPerRune)
	}
	if r.err != nil {
		return 0, 0, r.err
	}
	return r.text.ReadRune()
}

// patternCache keeps a run's compiled patterns. Each row may bring another, so it starts afresh when it is full.
type patternCache struct {
	bySource map[string]*pattern
	bytes    int
}

func (c *patternCache) get(source string, meter *budget.Meter) (*pattern, error) {
	if p, ok := c.bySource[source]; ok {
		return p, nil
	}
	if ignoresCase.MatchString(source) && len(wideRange.FindAllStringIndex(source, maxWideRanges+1)) > maxWideRanges {
		return nil, errPattern(source, errWideRanges)
	}
	cost, err := regex.Measure(source)
	if err != nil {
		return nil, errPattern(source, err)
	}
	bytes := patternOverhead + cost.Bytes
	if bytes > maxPatternBytes {
		return nil, errPattern(source, errRepeats)
	}
	if c.bySource == nil || c.bytes+bytes > maxPatternBytes {
		meter.Release(c.bytes)
		*c = patternCache{bySource: map[string]*pattern{}}
	}
	if err := meter.Spend(bytes); err != nil {
		return nil, err
	}
	c.bytes += bytes
	compiled, err := compileWhole(source)
	if err != nil {
		return nil, errPattern(source, err)
	}
	c.bySource[source] = &pattern{source, compiled, cost.Instructions}
	return c.bySource[source], meter.Tick(bytes)
}

// compileWhole anchors a pattern at both ends. The pattern must be valid by itself, or a stray bracket in it could close the group.
func compileWhole(source string) (*regexp.Regexp, error) {
	if compiled, err := regexp.Compile(`\A(?:` + source + `)\z`); err == nil {
		return compiled, nil
	}
	return regexp.Compile(`\A(?:` + source + `\E)\z`) // A pattern may end inside a \Q, which would quote what follows.
}

func errPattern(source string, err error) error {
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		return value.Errorf("the pattern %s is not valid RE2: %s, at %s", value.String(source), fault.Code, value.String(fault.Expr))
	}
	return value.Errorf("the pattern %s cannot be used: %v", value.String(source), err)
}
