package remote

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/tui/internal/format"
)

var (
	errClosed  = errors.New("disconnected")
	errStalled = errors.New("dropped: the client has stopped answering")
)

// link is a connection that has logged in.
type link struct {
	server *Server
	conn   net.Conn
	secure ssh.Conn
	user   access.User
	// ctx ends when the user's rights do, with the reason as its cause.
	ctx    context.Context
	cancel context.CancelCauseFunc
	// misses counts the readings in a row that lacked the key. The server's lock guards it.
	misses int
}

func newLink(server *Server, conn net.Conn, secure ssh.Conn, user access.User) *link {
	l := &link{server: server, conn: conn, secure: secure, user: user}
	l.ctx, l.cancel = context.WithCancelCause(context.Background())
	return l
}

func (l *link) logf(format string, args ...any) {
	l.server.config.Logf("%s: %s: %s", l.conn.RemoteAddr(), l.user.Name, fmt.Sprintf(format, args...))
}

func (l *link) closeSoon() { time.AfterFunc(partingTime, func() { l.conn.Close() }) }

// turnAway refuses a connection. The reason goes in the answer to opening a session, the only place where ssh
// shows one.
func (l *link) turnAway(channels <-chan ssh.NewChannel, reason string) {
	l.closeSoon()
	for channel := range channels {
		channel.Reject(ssh.ResourceShortage, reason)
	}
}

// serve returns when the connection has closed and its sessions have ended.
func (l *link) serve(channels <-chan ssh.NewChannel) {
	var work sync.WaitGroup
	work.Go(l.keepAlive)
	open := make(chan struct{}, l.server.limits.sessions)
	for channel := range channels {
		switch {
		case channel.ChannelType() != "session":
			channel.Reject(ssh.Prohibited, "Vernier forwards nothing")
		case l.ctx.Err() != nil || !l.server.roster().keeps(l.user):
			channel.Reject(ssh.Prohibited, "the key is no longer listed in this role")
		case len(open) == cap(open):
			channel.Reject(ssh.ResourceShortage, "one connection carries at most "+format.Count(cap(open), "session"))
		default:
			open <- struct{}{}
			work.Go(func() {
				defer func() { <-open }()
				defer l.server.recoverPanic(l.conn)
				l.host(channel)
			})
		}
	}
	l.cancel(errClosed)
	work.Wait()
}

// keepAlive pings the client, and drops one that has vanished without closing. Its operator would otherwise keep
// control.
func (l *link) keepAlive() {
	for {
		select {
		case <-l.ctx.Done():
			return
		case <-time.After(l.server.limits.keepAlive):
			l.roundTrip()
		}
	}
}

func (l *link) roundTrip() error {
	defer l.deadline().Stop()
	_, _, err := l.secure.SendRequest("keepalive@openssh.com", true, nil)
	return err
}

// deadline drops the client unless it is stopped in time.
func (l *link) deadline() *time.Timer {
	return time.AfterFunc(l.server.limits.patience, func() {
		l.cancel(errStalled)
		l.conn.Close()
	})
}
