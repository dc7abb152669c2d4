package cli

import (
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

// progress draws one line on a terminal: a bar for the present phase, or a spinner if its end is not known.
// The zero value draws nothing.
type progress struct {
	terminal io.Writer
	bar      *progressbar.ProgressBar
	shown    relations.Progress
}

// newProgress returns a progress that the caller must clear before it prints.
func (p *program) newProgress() *progress {
	if !isTerminal(p.stderr) || os.Getenv("TERM") == "dumb" {
		return new(progress)
	}
	return &progress{terminal: p.stderr}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func (b *progress) show(now relations.Progress) {
	if b.terminal == nil {
		return
	}
	// A job that another replica takes over goes back.
	if b.bar == nil || now.Phase != b.shown.Phase || now.Total != b.shown.Total || now.Done < b.shown.Done {
		const barWidth, unknown = 24, -1
		total := now.Total
		if total <= 0 {
			total = unknown
		}
		b.clear()
		b.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(b.terminal),
			progressbar.OptionSetDescription(render.Visible(now.Phase)),
			progressbar.OptionSetWidth(barWidth),
			progressbar.OptionSetRenderBlankState(true),
			progressbar.OptionSetSpinnerChangeInterval(0), // Or it draws from a goroutine, over later output.
		)
	}
	b.shown = now
	_ = b.bar.Set64(now.Done) // A terminal's trouble is no reason to stop the work.
}

func (b *progress) clear() {
	if b.bar != nil {
		_ = b.bar.Clear()
		b.bar = nil
	}
}
