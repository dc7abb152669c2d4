//go:build long

package explorer

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

// page is a browser window with storage of its own. Its methods act as a user does, and wait for what they need.
type page struct {
	t   *testing.T
	ctx context.Context
	// tolerated has parts of the console's lines about failures that the test provokes.
	tolerated []string
}

// newPage fails the test on anything in the console, which is where exceptions and breaches of the policy go.
func newPage(t *testing.T) *page {
	t.Helper()
	browser, err := chromium()
	require.NoError(t, err)
	ctx, closeWindow := chromedp.NewContext(browser, chromedp.WithNewBrowserContext())
	p := &page{t: t, ctx: ctx}
	p.resize(1360, 860)

	console, logged := chromedp.Console(ctx), make(chan []chromedp.ConsoleMessage, 1)
	const lastLine = "the test has ended"
	go func() {
		var messages []chromedp.ConsoleMessage
		for message, err := range console {
			if err != nil || message.Text == lastLine {
				break
			}
			if message.Type != "debug" {
				messages = append(messages, message)
			}
		}
		logged <- messages
	}()
	t.Cleanup(func() {
		defer closeWindow()
		_, err := call[chromedp.Void](p, `(line) => console.log(line)`, lastLine)
		require.NoError(t, err)
		for _, message := range <-logged {
			provoked := slices.ContainsFunc(p.tolerated, func(part string) bool { return strings.Contains(message.Text, part) })
			assert.True(t, provoked, "in the console: %s (%s:%d)", message.Text, message.URL, message.Line+1)
		}
	})
	return p
}

func (p *page) tolerate(parts ...string) { p.tolerated = append(p.tolerated, parts...) }

func (p *page) do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	require.NoError(p.t, chromedp.Do(p.ctx, actions...))
}

func (p *page) resize(width, height int64) { p.do(chromedp.EmulateViewport(width, height)) }

// call runs a JavaScript function in the page.
func call[T any](p *page, function string, args ...any) (T, error) {
	encoded, err := json.Marshal(append([]any{}, args...))
	require.NoError(p.t, err)
	return chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf("(%s)(...%s)", function, encoded), chromedp.EvalAwaitPromise))
}

// await waits for an expression to be true.
func (p *page) await(expression string) {
	p.t.Helper()
	testkit.Eventually(p.t, func() error {
		ok, err := call[bool](p, "async () => "+expression)
		if err == nil && !ok {
			return fmt.Errorf("not true: %s", expression)
		}
		return err
	})
}

const visibleMatches = `[...document.querySelectorAll(selector)].filter((e) => e.checkVisibility({visibilityProperty: true}))`

// awaitTexts waits until the texts of the visible elements that match are as wanted. Each run of spaces is one space.
func (p *page) awaitTexts(selector, wanted string, accept func([]string) bool) {
	p.t.Helper()
	testkit.Eventually(p.t, func() error {
		texts, err := call[[]string](p, `(selector) => `+visibleMatches+`.map((e) => (e.innerText ?? "").replace(/\s+/g, " ").trim())`, selector)
		if err == nil && !accept(texts) {
			return fmt.Errorf("%s shows %q, and not %s", selector, texts, wanted)
		}
		return err
	})
}

// sees waits until something that matches shows the text.
func (p *page) sees(selector, text string) {
	p.t.Helper()
	p.awaitTexts(selector, text, func(texts []string) bool {
		return slices.ContainsFunc(texts, func(shown string) bool { return strings.Contains(shown, text) })
	})
}

// lists waits until what matches shows just these texts. With none, it waits until nothing matches.
func (p *page) lists(selector string, want ...string) {
	p.t.Helper()
	p.awaitTexts(selector, fmt.Sprintf("%q", want), func(texts []string) bool { return slices.Equal(texts, want) })
}

// aim returns the middle of its target. The page may shift before the mouse gets there, so it also stops a click that misses.
const aim = `(selector, text) => {
	const target = ` + visibleMatches + `.find((e) => !e.disabled && (e.ariaLabel ?? e.textContent).includes(text));
	if (!target) throw new Error("no " + selector + " with " + text);
	target.scrollIntoView({block: "nearest"});
	window.missed = true;
	window.guard?.abort();
	window.guard = new AbortController();
	addEventListener("click", (event) => {
		window.missed = !target.contains(event.target);
		if (window.missed) {
			event.preventDefault();
			event.stopPropagation();
		}
	}, {capture: true, once: true, signal: window.guard.signal});
	const {x, y, width, height} = target.getBoundingClientRect();
	return [x + width / 2, y + height / 2];
}`

// click clicks the first match that has the text, or has it in its label.
func (p *page) click(selector, text string) {
	p.t.Helper()
	testkit.Eventually(p.t, func() error {
		point, err := call[[2]float64](p, aim, selector, text)
		if err != nil {
			return err
		}
		p.do(chromedp.MouseClickXY(point[0], point[1]))
		// The question fails if the click has led to another document.
		if missed, _ := call[bool](p, `() => !!window.missed`); missed {
			return fmt.Errorf("something else is in the place of %s with %s", selector, text)
		}
		return nil
	})
}

// press differs from chromedp.KeyEvent, which types a key's character even if the page has prevented that.
func (p *page) press(keys ...string) {
	p.t.Helper()
	for _, key := range strings.Join(keys, "") {
		events := kb.Encode(key)
		down, up := events[0], events[len(events)-1]
		down.Text = events[1].Text
		for _, event := range []*input.DispatchKeyEventParams{down, up} {
			_, err := chromedp.Call(p.ctx, input.DispatchKeyEvent, *event)
			require.NoError(p.t, err)
		}
	}
}

// fill replaces a field's text.
func (p *page) fill(selector, text string) {
	p.t.Helper()
	p.click(selector, "")
	p.await(`(document.activeElement.select(), true)`)
	_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
	require.NoError(p.t, err)
}

// submit presses a dialog's button, and waits for the dialog to close.
func (p *page) submit(label string) {
	p.t.Helper()
	p.click("dialog footer button", label)
	p.lists("dialog")
}

// drop drags a file onto the page, and lets go once the page shows the invitation.
func (p *page) drop(content, invitation string) {
	p.t.Helper()
	path := filepath.Join(p.t.TempDir(), "estate.csv")
	require.NoError(p.t, os.WriteFile(path, []byte(content), 0o600))
	drag := func(stage input.DispatchDragEventType) {
		_, err := chromedp.Call(p.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{
			Type: stage, X: 700, Y: 400, Data: &input.DragData{Items: []*input.DragDataItem{}, Files: []string{path}, DragOperationsMask: 1},
		})
		require.NoError(p.t, err)
	}
	drag(input.DispatchDragEventTypeDragEnter)
	p.sees("#drop", invitation)
	drag(input.DispatchDragEventTypeDragOver)
	drag(input.DispatchDragEventTypeDrop)
	p.lists("#drop")
}
