//go:build long

// Package explorer tests the explorer in Chromium, against the whole service.
package explorer

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/armp/armp/internal/testkit"
)

var closeChromium = func() error { return nil }

func TestMain(m *testing.M) { testkit.Main(m, func() error { return closeChromium() }) }

func chromiumPath() string {
	if chosen := os.Getenv("ARMP_TEST_CHROMIUM"); chosen != "" {
		return chosen
	}
	// Ubuntu lets Chrome have its sandbox, but not every build of Chromium.
	if chrome, err := exec.LookPath("google-chrome"); err == nil {
		return chrome
	}
	return "chromium"
}

// chromium starts the one browser that the tests share.
var chromium = sync.OnceValues(func() (context.Context, error) {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(chromiumPath()),
		chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("lang", "en-US"),
		// Chromium will not start as root with its sandbox.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	browser, _ := chromedp.NewContext(allocator)
	closeChromium = func() error {
		defer stop()
		return chromedp.Cancel(browser)
	}
	if err := chromedp.Do(browser); err != nil {
		return nil, fmt.Errorf("start Chromium, which ARMP_TEST_CHROMIUM can name: %w", err)
	}
	return browser, nil
})
