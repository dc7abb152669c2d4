package cli

import (
	"runtime"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/app"
)

func (p *program) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print this program's version",
		Example: `  armp version --json`,
		Args:    takes(),
		RunE:    func(*cobra.Command, []string) error { return p.printVersion() },
	}
}

func (p *program) printVersion() error {
	build := struct {
		Version  string `json:"version"`
		Go       string `json:"go"`
		Platform string `json:"platform"`
	}{app.Version(), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
	if p.json {
		return p.printJSON(build)
	}
	return p.printf("armp %s (%s, %s)\n", build.Version, build.Go, build.Platform)
}
