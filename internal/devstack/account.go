package devstack

import (
	"errors"
	"os"
	"os/user"
	"strconv"
)

// enterable is the mode of the folders that armp makes on the way to Postgres's
// own, since Postgres may run as another user.
const enterable = 0o755

// account is the user that Postgres's programs run as when armp is root, which
// they refuse to be. A nil *account stands for armp's own user.
type account struct {
	uid, gid uint32
}

func isRoot() bool { return os.Geteuid() == 0 }

// defaultAccount returns the account for a new server.
func defaultAccount() (*account, error) {
	if !isRoot() {
		return nil, nil
	}
	for _, name := range []string{"postgres", "nobody"} {
		u, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.Atoi(u.Uid)
		gid, gidErr := strconv.Atoi(u.Gid)
		if uidErr == nil && gidErr == nil {
			return &account{uid: uint32(uid), gid: uint32(gid)}, nil //nolint:gosec // macOS's nobody is -2, and meant to wrap.
		}
	}
	return nil, errors.New(`root cannot run Postgres, and there is no user "postgres" or "nobody"; run armp as an ordinary user`)
}

// give makes the account the owner of a file in folder.
func (a *account) give(folder *os.Root, name string) error {
	if a == nil {
		return nil
	}
	return folder.Lchown(name, int(a.uid), int(a.gid))
}
