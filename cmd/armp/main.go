// Command armp is the relation service and its command line. Run "armp help" for more.
package main

import (
	"context"
	"os"

	"github.com/armp/armp/internal/cli"
)

func main() {
	os.Exit(cli.Run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
