package remote

import (
	"bytes"
	"cmp"
	"crypto/rsa"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/tui/canvas"
)

const (
	maxKeyFile = 4 << 20
	minRSABits = 2048
	// maxName is the width of the longest name shown, in cells.
	maxName = 40
)

// listing is a key on a sound line.
type listing struct {
	user access.User
	// place is file:line. Barred is true if the file has a fault, and so admits nobody new.
	place  string
	barred bool
}

// roster holds the listed keys by fingerprint.
type roster map[string]listing

// keyFiles names the file of those who lead, and that of the others. A path is empty if there is no such file.
type keyFiles [2]struct {
	path string
	role access.Role
}

// read reads both files. The roster holds even with an error, and then grants the least that
// the files could mean: a key in both has the lesser role.
func (files keyFiles) read() (roster, error) {
	leaders, others := files[0], files[1]
	keys, err := readKeyFile(leaders.path, leaders.role)
	if err == nil && len(keys) == 0 && leaders.role == access.Operator {
		err = fmt.Errorf("%s lists no key, so nobody could operate the run: add a line from a .pub file, such as ~/.ssh/id_ed25519.pub", leaders.path)
	}
	watching, othersErr := readKeyFile(others.path, others.role)
	err = errors.Join(err, othersErr)
	for fingerprint, other := range watching {
		if leader, both := keys[fingerprint]; both {
			err = errors.Join(err, fmt.Errorf("%s: this key is also among the %ss' (%s): keep it in one file", other.place, leaders.role, leader.place))
			break
		}
	}
	maps.Copy(keys, watching)
	return keys, err
}

func readKeyFile(path string, role access.Role) (roster, error) {
	keys := roster{}
	if path == "" {
		return keys, nil
	}
	data, err := readSmallFile(path)
	if err != nil {
		return keys, fmt.Errorf("cannot read the %ss' keys from %s: %w", role, path, err)
	}
	if bytes.Contains(data, []byte("PRIVATE KEY-----")) {
		return keys, fmt.Errorf("%s holds a private key: list public keys, from the .pub files", path)
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return keys, fmt.Errorf("%s is not plain text, perhaps UTF-16: save it as UTF-8", path)
	}
	var faults []error
	if err := checkPrivate(path); err != nil {
		faults = append(faults, err)
	}
	for i, line := range strings.Split(strings.TrimPrefix(string(data), "\ufeff"), "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		place := fmt.Sprintf("%s:%d", path, i+1)
		if user, err := parseKey(line, role); err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", place, err))
		} else if _, seen := keys[user.Key]; !seen {
			keys[user.Key] = listing{user: user, place: place}
		}
	}
	for fingerprint, key := range keys {
		key.barred = faults != nil
		keys[fingerprint] = key
	}
	const mostShown = 10
	return keys, errors.Join(faults[:min(len(faults), mostShown)]...)
}

// checkPrivate refuses a key file to which anyone could add a key: by writing it, or by replacing it or
// a folder above it. Unlike OpenSSH's own rule this lets a group write, as many systems give each user one.
func checkPrivate(path string) error {
	if runtime.GOOS == "windows" {
		return nil // It has no such modes.
	}
	given, _ := filepath.Abs(path)
	resolved, _ := filepath.EvalSymlinks(given)
	for _, place := range []string{given, resolved} {
		for ; place != filepath.Dir(place); place = filepath.Dir(place) {
			info, err := os.Stat(place)
			// In a sticky folder such as /tmp, only its owner can replace a file.
			if err == nil && info.Mode().Perm()&0o002 != 0 && !(info.IsDir() && info.Mode()&fs.ModeSticky != 0) {
				return fmt.Errorf("%s: anyone could add a key, since anyone can write to %s (mode %04o): run `chmod o-w` on that", path, place, info.Mode().Perm())
			}
		}
	}
	return nil
}

func parseKey(line string, role access.Role) (user access.User, err error) {
	key, comment, options, _, err := ssh.ParseAuthorizedKey([]byte(line))
	switch {
	case err != nil || strings.Contains(line, "\r"):
		return user, errors.New("this is not a public key: paste the one line of a .pub file, which starts with its type, such as ssh-ed25519")
	case len(options) > 0:
		name, _, _ := strings.Cut(options[0], "=")
		return user, fmt.Errorf("the option %.40q is one that Vernier does not enforce: start the line with the key's type, or remove it", name)
	case strings.Contains(key.Type(), "-cert-"):
		return user, errors.New("certificates are not supported: list the plain public key")
	case weak(key):
		return user, fmt.Errorf("DSA keys, and RSA keys under %d bits, are too weak: make a new one with `ssh-keygen -t ed25519`", minRSABits)
	}
	fingerprint := ssh.FingerprintSHA256(key)
	name := canvas.Shorten(strings.TrimSpace(canvas.Clean(comment)), maxName)
	return access.User{Name: cmp.Or(name, fingerprint[:len("SHA256:")+8]), Key: fingerprint, Role: role}, nil
}

func weak(key ssh.PublicKey) bool {
	if plain, ok := key.(ssh.CryptoPublicKey); ok {
		if public, ok := plain.CryptoPublicKey().(*rsa.PublicKey); ok {
			return public.N.BitLen() < minRSABits
		}
	}
	return key.Type() == "ssh-dss"
}

// readSmallFile refuses a pipe, which could not be read a second time. Its errors omit the path.
func readSmallFile(path string) (data []byte, err error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case !info.Mode().IsRegular():
		err = errors.New("it is not a plain file")
	case info.Size() > maxKeyFile:
		err = fmt.Errorf("it is larger than %d MB", maxKeyFile>>20)
	default:
		data, err = os.ReadFile(path)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return data, err
}
