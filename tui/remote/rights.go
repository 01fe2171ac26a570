package remote

import (
	"context"
	"errors"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/sessions/access"
)

var errRevoked = errors.New("disconnected: the key is no longer listed in this role")

func (r roster) admit(key ssh.PublicKey) (access.User, error) {
	if listed, ok := r[ssh.FingerprintSHA256(key)]; ok && !listed.barred {
		return listed.user, nil
	}
	return access.User{}, errors.New("the key is not listed")
}

// keeps reports whether a user who is in may stay. A slip on another line of the file does not
// take the controls from someone at work.
func (r roster) keeps(user access.User) bool {
	listed, ok := r[user.Key]
	return ok && listed.user.Role == user.Role || user.Role == access.Student && user.Key == ""
}

// roster reads the key files as they are now, and logs each new fault in them once.
func (s *Server) roster() roster {
	keys, err := s.keys.read()
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case err == nil && s.fault != "":
		s.fault = ""
		s.config.Logf("the key files are in order again")
		s.warn("")
	case err != nil && s.fault != err.Error():
		s.fault = err.Error()
		s.config.Logf("warning: logins are restricted until this is mended: %v", err)
		s.warn("logins by key are restricted until this is mended: " + s.fault)
	}
	return keys
}

// watchKeys disconnects those whose key has lost its role. It takes two readings in a row, since
// a file is empty for a moment while an editor saves it.
func (s *Server) watchKeys(ctx context.Context) {
	ticks := time.NewTicker(s.limits.recheck)
	defer ticks.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks.C:
		}
		keys := s.roster()
		s.mu.Lock()
		for l := range s.links {
			if keys.keeps(l.user) {
				l.misses = 0
				continue
			}
			l.misses++
			if l.misses == 2 {
				l.cancel(errRevoked)
				l.closeSoon()
			}
		}
		s.mu.Unlock()
	}
}
