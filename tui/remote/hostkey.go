package remote

import (
	"crypto/ed25519"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/crypto/ssh"
)

// loadHostKey reads the server's private key, and first makes one if the file does not exist.
func loadHostKey(path string) (ssh.Signer, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		if err := createHostKey(path); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, fmt.Errorf("cannot create the host key (%w): name another file with --host-key", err)
		}
	}
	// Windows has no such modes: there a file inherits its folder's access list.
	if err == nil && runtime.GOOS != "windows" && info.Mode().IsRegular() && info.Mode().Perm()&0o077 != 0 {
		return nil, fmt.Errorf("the host key %s is open to other users (mode %04o): run `chmod 600` on it, or delete it to get a new one", path, info.Mode().Perm())
	}
	data, err := readSmallFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the host key %s: %w", path, err)
	}
	signer, err := ssh.ParsePrivateKey(data)
	if err != nil {
		return nil, fmt.Errorf("the host key %s is not a private key without a passphrase: give --host-key a new file's name, and Vernier makes one", path)
	}
	return signer, nil
}

func createHostKey(path string) error {
	_, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return err
	}
	block, err := ssh.MarshalPrivateKey(private, "vernier")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	err = errors.Join(pem.Encode(file, block), file.Sync(), file.Close())
	if err != nil {
		os.Remove(path)
	}
	return err
}
