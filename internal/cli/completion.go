package cli

import (
	"strings"

	"github.com/spf13/cobra"
)

// completionCommand replaces cobra's, which exits 0 for a shell that it does not know.
func (p *program) completionCommand() *cobra.Command {
	shells := []string{"bash", "zsh", "fish", "powershell"}
	return &cobra.Command{
		Use:   "completion " + strings.Join(shells, "|"),
		Short: "Print a shell's completion script",
		Example: `  source <(armp completion bash)
  armp completion zsh > "${fpath[1]}/_armp"
  armp completion fish | source
  armp completion powershell | Out-String | Invoke-Expression`,
		Args:      takes("SHELL"),
		ValidArgs: shells,
		RunE: func(cmd *cobra.Command, args []string) error {
			if p.json {
				return usageErrorf("a completion script has no --json form")
			}
			switch root := cmd.Root(); args[0] {
			case "bash":
				return root.GenBashCompletionV2(p.stdout, true)
			case "zsh":
				return root.GenZshCompletion(p.stdout)
			case "fish":
				return root.GenFishCompletion(p.stdout, true)
			case "powershell":
				return root.GenPowerShellCompletionWithDesc(p.stdout)
			}
			return usageErrorf("unknown shell %q", args[0])
		},
	}
}
