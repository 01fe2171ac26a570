package remote

import (
	"io"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/sessions"
)

// metered counts the bytes that arrive.
type metered struct {
	net.Conn
	bytes atomic.Int64
}

func (m *metered) Read(p []byte) (int, error) {
	n, err := m.Conn.Read(p)
	m.bytes.Add(int64(n))
	return n, err
}

// BenchmarkTraffic counts the encrypted bytes that the overview of a beamline run sends to a
// 120x40 terminal, at the pace of the demo. Run it with -benchtime 1x.
func BenchmarkTraffic(b *testing.B) {
	for b.Loop() {
		g := serve(b, func(c *sessions.Config, _ *limits) { c.Pace = 0.4 })
		conn := &metered{Conn: must(net.Dial("tcp", g.server.Address().String()))}
		secure, channels, requests, err := ssh.NewClientConn(conn, "", &ssh.ClientConfig{
			Auth: []ssh.AuthMethod{ssh.PublicKeys(g.signers["day"])}, HostKeyCallback: ssh.FixedHostKey(g.server.hostKey.PublicKey()),
		})
		if err != nil {
			b.Fatal(err)
		}
		showOn(ssh.NewClient(secure, channels, requests), io.Discard)
		during := func(work func()) float64 {
			before := conn.bytes.Load()
			work()
			time.Sleep(time.Second)
			return float64(conn.bytes.Load() - before)
		}
		during(func() { g.controlledBy("day") })
		running := during(func() {
			g.control.Send(sessions.Confirmed{Command: sessions.SetApproval{}})
			g.until("finished", func(s *sessions.Snapshot) bool { return s.State == sessions.Finished })
		})
		b.ReportMetric(running/float64(g.latest.Evaluations), "bytes/step")
		b.ReportMetric(during(func() { time.Sleep(29 * time.Second) }), "bytes/30s-idle")
		conn.Close()
	}
}
