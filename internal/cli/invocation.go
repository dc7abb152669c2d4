package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/armp/armp/internal/cli/render"
)

// invocation writes command lines that run this program when pasted into a shell.
type invocation struct {
	powerShell bool // Otherwise a POSIX shell.
	program    []string
	settings   []setting
}

// setting is an environment variable, with the value that armp takes without it.
type setting struct{ name, value, fallback string }

func (v invocation) line(args []string) string {
	var words []string
	for _, s := range v.settings {
		if v.powerShell {
			words = append(words, "$env:"+s.name+"="+v.quote(s.value)+";")
		} else {
			words = append(words, s.name+"="+v.word(s.value))
		}
	}
	if v.powerShell && v.word(v.program[0]) != v.program[0] {
		words = append(words, "&") // Without it, PowerShell prints a quoted path.
	}
	for _, arg := range slices.Concat(v.program, args) {
		words = append(words, v.word(arg))
	}
	return strings.Join(words, " ")
}

var plainWord = regexp.MustCompile(`^[\w./:-][\w./:@+-]*$`)

func (v invocation) word(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return v.quote(text)
}

// PowerShell ends a string at a curly quote too.
var powerShellQuotes = regexp.MustCompile(`['‘’‚‛]`)

func (v invocation) quote(text string) string {
	if v.powerShell {
		return "'" + powerShellQuotes.ReplaceAllString(render.Visible(text), "$0$0") + "'"
	}
	if render.Visible(text) != text {
		return quoteInvisible(text)
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// quoteInvisible has printf make a text whose characters would steer a terminal, or be lost in copying.
// POSIX has no other escapes. Its command substitution drops line ends at the end, so those stay as they are.
func quoteInvisible(text string) string {
	body := strings.TrimRight(text, "\n")
	var word strings.Builder
	word.WriteString(`"$(printf '`)
	for _, b := range []byte(body) {
		if b < utf8.RuneSelf && (unicode.IsLetter(rune(b)) || unicode.IsDigit(rune(b)) || strings.IndexByte(" ./:_", b) >= 0) {
			word.WriteByte(b)
		} else {
			fmt.Fprintf(&word, `\%03o`, b)
		}
	}
	return word.String() + `')` + text[len(body):] + `"`
}

// goRunFolder matches where "go run" keeps a program: in its work folder at first, and later in the build cache.
var goRunFolder = regexp.MustCompile(`/(go-build\d+/b\d+/exe|[0-9a-f]{64}-d)$`)

// ownCommand returns the words that start this program again.
func ownCommand() []string {
	path, err := os.Executable()
	if err != nil {
		return os.Args[:1]
	}
	if build, ok := debug.ReadBuildInfo(); ok && goRunFolder.MatchString(filepath.ToSlash(filepath.Dir(path))) {
		return []string{"go", "run", goRunTarget(build)}
	}
	name := filepath.Base(os.Args[0])
	if found, err := exec.LookPath(name); err == nil && isSameFile(found, path) {
		return []string{name}
	}
	return []string{path} // Absolute, since another terminal starts in another folder.
}

func goRunTarget(build *debug.BuildInfo) string {
	if build.Main.Sum != "" { // It was downloaded, so there may be no checkout.
		return build.Path + "@" + build.Main.Version
	}
	fromRoot := "." + strings.TrimPrefix(build.Path, build.Main.Path)
	if _, err := os.Stat(fromRoot); err == nil {
		return fromRoot
	}
	return build.Path
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
