package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDecodeGivesTheSameTextHoweverItWasSaved(t *testing.T) {
	for form, data := range map[string]string{
		"UTF-8":              "a\né",
		"mark and CRLF":      "\xef\xbb\xbfa\r\né",
		"CR and DOS end":     "a\ré\x1a",
		"UTF-16LE":           "\xff\xfea\x00\r\x00\n\x00\xe9\x00",
		"UTF-16BE":           "\xfe\xff\x00a\x00\n\x00\xe9",
		"UTF-16LE, unmarked": "a\x00\n\x00\xe9\x00",
		"UTF-32LE":           "\xff\xfe\x00\x00a\x00\x00\x00\n\x00\x00\x00\xe9\x00\x00\x00",
	} {
		if text, notice, err := Decode([]byte(data)); text != "a\né" || notice != "" || err != nil {
			t.Errorf("%s: got %q, %q, %v", form, text, notice, err)
		}
	}
}

func TestDecodeTellsOfAGuessedCodePage(t *testing.T) {
	text, notice, err := Decode([]byte("a\n\xb5A \x80"))
	if text != "a\nµA €" || !strings.HasPrefix(notice, "line 2 is not UTF-8") || err != nil {
		t.Errorf("got %q, %q, %v", text, notice, err)
	}
}

func TestDecodeRefusesMixedEncodings(t *testing.T) {
	if _, _, err := Decode([]byte("é\r\n\xb5A")); err == nil || !strings.HasPrefix(err.Error(), "line 2 is not UTF-8") {
		t.Errorf("got %v", err)
	}
}

func TestBinaryAndOversizedFilesAreRefused(t *testing.T) {
	if _, _, err := Decode([]byte("PK\x03\x04\x00\x00x")); err == nil {
		t.Error("a zip file passed for text")
	}
	path := filepath.Join(t.TempDir(), "big")
	if err := os.WriteFile(path, make([]byte, 1<<20+1), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path, 1); err == nil || !strings.Contains(err.Error(), "1 MB") {
		t.Errorf("got %v", err)
	}
}
