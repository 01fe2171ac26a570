package cli

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
)

// escapes sets a window's title and clears the screen, in the 7-bit and the 8-bit form. It is written as
// both JSON and YAML quote it.
const escapes = `\u001b]0;T\u0007\u001b[2J\u009b2J\u009d0;T\u009c\u007f\r`

func TestNoCommandPrintsAnEscapeSequenceFromItsInput(t *testing.T) {
	var raw string
	if err := json.Unmarshal([]byte(`"`+escapes+`"`), &raw); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		// A journal is taken as it is, so it can hold text wherever a problem file could, and more.
		"j.jsonl": `{"format":1,"problem":{"name":"p§","variables":{"x":{"domain":[0,8],"start":1,"unit":"u§"},"m":{"values":["a§","b"],"start":"a§"}},"constants":{"c":"§"},"objectives":{"y":"minimize"}},"dir":".","variable_order":["x","m"],"method":"random","chosen":"random","settings":{},"seed":1,"budget":9}
{"kind":"import","x":{"m":"b","x":2},"readings":{"y":9},"source":"§"}
{"kind":"move","id":1,"x":{"m":"a§","x":1},"why":"§","purpose":"start"}
{"kind":"result","id":1,"readings":{"y":1,"r§":2}}
{"kind":"move","id":2,"x":{"m":"b","x":1},"why":"§","purpose":"search"}
{"kind":"result","id":2,"failure":"§"}
{"kind":"note","who":"operator","key":"§","key_name":"§","note":"§","measurement":2}
{"kind":"best","x":{"m":"a§","x":1},"objective":1,"warnings":["§"]}
{"kind":"move","id":3,"x":{"m":"a§","x":3},"why":"§","purpose":"search","question":true}
{"kind":"void","id":3,"why":"§"}
`,
		"p.yaml":    "name: \"p§\"\nvariables: {x: {domain: [0, 8], unit: \"u§\"}, m: {values: [\"a§\", b]}}\nobjectives: {y: minimize}\nevaluator: {manual: true}\n",
		"bad.yaml":  "\"key§\": 1\n",
		"bad.jsonl": `{"format":1,"budget":1,"problem":{"§":1}}` + "\n",
		"data.csv":  "x,\"m" + raw + "\",y\n1,\"a" + raw + "\",2\n2,b,3\n3,b,4\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(strings.ReplaceAll(text, "§", escapes)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, command := range []string{
		"show j.jsonl", "show j.jsonl --json", "export j.jsonl", "export j.jsonl --format json", "export j.jsonl --format xopt",
		"report j.jsonl", "ask j.jsonl", "ask j.jsonl --format csv", "resume j.jsonl --headless", "check p.yaml", "check p.yaml --json",
		"run p.yaml --headless --journal new.jsonl", "check bad.yaml", "show bad.jsonl", "init - --from data.csv", "check p.yaml --data data.csv",
	} {
		vernier := exec.Command("vernier", strings.Fields(command)...)
		vernier.Dir, vernier.Stdin = dir, strings.NewReader("fail "+raw+"\n")
		out, _ := vernier.CombinedOutput()
		if !strings.Contains(string(out), "2J") {
			t.Errorf("%s printed none of the text, which proves nothing:\n%s", command, out)
		}
		if strings.ContainsFunc(string(out), func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }) {
			t.Errorf("%s printed %.1500q", command, out)
		}
	}
}
