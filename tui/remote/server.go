// Package remote serves a run or a class over ssh. It stands on the bare protocol package, which grants
// nothing by default: what the files here do not answer is refused.
package remote

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/sessions/access"
)

// DefaultAddress can be reached from this machine only.
const DefaultAddress = loopback + ":2222"

const loopback = "127.0.0.1"

// Config describes a server.
type Config struct {
	// Address is HOST:PORT, :PORT or PORT. Without a host it means 127.0.0.1.
	Address string
	// Operators and Viewers are files in authorized_keys format. Viewers may be empty.
	Operators, Viewers string
	// HostKey is the file of the server's private key, which is made if it does not exist.
	HostKey string
	// ASCII draws every screen with ASCII characters only.
	ASCII bool
	// Silent rings no screen's bell.
	Silent bool
	// PauseOnDisconnect pauses the run when the operator in control is cut off.
	PauseOnDisconnect bool
	// Logf takes a line of the server's log, from any goroutine. It must not block.
	Logf func(format string, args ...any)
}

// limits are stated in docs/limits.md.
type limits struct {
	// arrivals bounds the connections that have yet to log in; connections, those that have.
	// Viewers and students get only some of the latter, so that they cannot keep an operator or a lecturer out.
	arrivals, connections, viewers int
	// sessions is per connection.
	sessions int
	// A larger window is drawn at this size, since each cell costs the server memory and time.
	columns, rows uint32
	// A client is pinged every keepAlive. Patience is how long it may take to answer, or to take a write.
	handshake, keepAlive, patience time.Duration
	// recheck is the time between two readings of the key files.
	recheck time.Duration
}

var runLimits = limits{
	arrivals: 64, connections: 64, viewers: 48, sessions: 4, columns: 500, rows: 200,
	handshake: 30 * time.Second, keepAlive: 15 * time.Second, patience: 15 * time.Second, recheck: 500 * time.Millisecond,
}

// partingTime is how long a client is given to restore its terminal before it is cut off.
const partingTime = 5 * time.Second

// Server serves one run, or one class.
type Server struct {
	config   Config
	limits   limits
	hostKey  ssh.Signer
	listener net.Listener
	keys     keyFiles
	// code is nil unless it lets students in. A run is served to listed keys only.
	code    *code
	service service

	mu       sync.Mutex
	arrivals []net.Conn
	links    map[*link]struct{}
	// fault is what was last logged about the key files. warn is told of it too, and of its end with an empty text.
	fault string
	warn  func(string)
}

func listen(config Config, limits limits, keys keyFiles) (*Server, error) {
	if _, err := keys.read(); err != nil {
		return nil, err
	}
	address, err := fullAddress(config.Address)
	if err != nil {
		return nil, err
	}
	s := &Server{config: config, limits: limits, keys: keys, links: map[*link]struct{}{}, warn: func(string) {}}
	s.hostKey, err = loadHostKey(config.HostKey)
	if err != nil {
		return nil, err
	}
	s.listener, err = net.Listen("tcp", address)
	if err != nil {
		if cause, ok := errors.AsType[*net.OpError](err); ok {
			err = cause.Err
		}
		return nil, fmt.Errorf("cannot listen on %s (%w): choose another address with --listen", address, err)
	}
	return s, nil
}

func fullAddress(address string) (string, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		port = address
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", fmt.Errorf("--listen cannot be %q: write HOST:PORT or a port from 0 to 65535, as in %s", address, DefaultAddress)
	}
	if host == "" {
		host = loopback
	}
	return net.JoinHostPort(host, port), nil
}

// Address is where the server listens.
func (s *Server) Address() *net.TCPAddr { return s.listener.Addr().(*net.TCPAddr) }

// Fingerprint is the host key's, as ssh shows it.
func (s *Server) Fingerprint() string { return ssh.FingerprintSHA256(s.hostKey.PublicKey()) }

// Close gives up the address.
func (s *Server) Close() { s.listener.Close() }

// serve lets people in until ctx ends, and returns when all have left.
func (s *Server) serve(ctx context.Context, offered service) {
	s.service = offered
	context.AfterFunc(ctx, s.Close)
	var work sync.WaitGroup
	work.Go(func() { s.watchKeys(ctx) })
	for {
		conn, err := s.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			break
		} else if err != nil {
			s.config.Logf("cannot take a connection: %v", err)
			time.Sleep(time.Second)
			continue
		}
		s.arrive(conn)
		work.Go(func() { s.attend(ctx, conn) })
	}
	work.Wait()
}

// arrive registers a connection that has yet to log in. If there are too many it drops the oldest, so that silent
// sockets keep nobody out.
func (s *Server) arrive(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.arrivals) >= s.limits.arrivals {
		s.arrivals[0].Close()
		s.arrivals = s.arrivals[1:]
	}
	s.arrivals = append(s.arrivals, conn)
}

// attend serves one connection, from its login to its end.
func (s *Server) attend(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer s.recoverPanic(conn)
	stop := context.AfterFunc(ctx, func() { conn.Close() })
	l, channels, err := s.logIn(conn)
	stop()
	s.mu.Lock()
	s.arrivals = slices.DeleteFunc(s.arrivals, func(c net.Conn) bool { return c == conn })
	s.mu.Unlock()
	if err != nil {
		s.config.Logf("%s: not let in: %v", conn.RemoteAddr(), err)
		return
	}
	defer l.cancel(nil)
	if !s.enrol(l) {
		l.logf("turned away: the server is full")
		l.turnAway(channels, "the server is full: try again when someone has left")
		return
	}
	defer s.strike(l)
	if l.user.Key == "" {
		l.logf("logged in with the code")
	} else {
		l.logf("logged in as %s with key %s", l.user.Role, l.user.Key)
	}
	defer context.AfterFunc(ctx, l.closeSoon)()
	l.serve(channels)
	l.logf("%v", context.Cause(l.ctx))
}

// recoverPanic keeps a panic in one connection from ending the run. It must be deferred.
func (s *Server) recoverPanic(conn net.Conn) {
	if fault := recover(); fault != nil {
		s.config.Logf("%s: dropped after a fault in Vernier: %v", conn.RemoteAddr(), fault)
		conn.Close()
	}
}

// logIn does the handshake. A client may offer many keys: it is known by the one that it signed with.
func (s *Server) logIn(conn net.Conn) (*link, <-chan ssh.NewChannel, error) {
	var user access.User
	var offered []string
	keys := sync.OnceValue(s.roster)
	config := &ssh.ServerConfig{
		ServerVersion: "SSH-2.0-Vernier", MaxAuthTries: 20,
		PublicKeyAuthAlgorithms: ssh.SupportedAlgorithms().PublicKeyAuths,
		PublicKeyCallback: func(_ ssh.ConnMetadata, key ssh.PublicKey) (*ssh.Permissions, error) {
			_, err := keys().admit(key)
			if fingerprint := ssh.FingerprintSHA256(key); err != nil && !slices.Contains(offered, fingerprint) {
				offered = append(offered, fingerprint)
			}
			return nil, err
		},
		VerifiedPublicKeyCallback: func(_ ssh.ConnMetadata, key ssh.PublicKey, _ *ssh.Permissions, _ string) (_ *ssh.Permissions, err error) {
			user, err = s.roster().admit(key)
			return nil, err
		},
	}
	refusal := errors.New("it proved no listed key")
	if s.code != nil {
		config.BannerCallback = func(ssh.ConnMetadata) string { return "If you are asked for a password, type the class's code.\n" }
		config.PasswordCallback = func(_ ssh.ConnMetadata, guess []byte) (*ssh.Permissions, error) {
			if refusal = s.code.check(string(guess), conn.RemoteAddr(), time.Now()); refusal != nil {
				return nil, &ssh.BannerError{Err: refusal, Message: "vernier: " + refusal.Error() + "\n"}
			}
			user = access.User{Name: "a student", Role: access.Student}
			return nil, nil
		}
	}
	config.AddHostKey(s.hostKey)
	conn.SetDeadline(time.Now().Add(s.limits.handshake))
	secure, channels, requests, err := ssh.NewServerConn(conn, config)
	if _, refused := errors.AsType[*ssh.ServerAuthError](err); refused {
		err = refusal
	}
	if err != nil && offered != nil {
		err = fmt.Errorf("%w; it offered %s", err, strings.Join(offered, ", "))
	}
	if err != nil {
		return nil, nil, err
	}
	conn.SetDeadline(time.Time{})
	go ssh.DiscardRequests(requests) // refuses remote forwarding
	return newLink(s, conn, secure, user), channels, nil
}

func (s *Server) enrol(l *link) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	viewers := 0
	for other := range s.links {
		if !other.user.Role.Leads() {
			viewers++
		}
	}
	if len(s.links) >= s.limits.connections || !l.user.Role.Leads() && viewers >= s.limits.viewers {
		return false
	}
	s.links[l] = struct{}{}
	return true
}

func (s *Server) strike(l *link) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.links, l)
}
