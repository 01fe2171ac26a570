package figure

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"

	tea "charm.land/bubbletea/v2"
)

// Key saves a picture on every screen, and Help is its line in a help.
const Key, Help = "I", "save an image of this view, as SVG and PNG"

// Saved tells a screen's user what became of a picture.
type Saved string

var unfitForName = regexp.MustCompile(`[^\pL\pN]+`)

// Save returns a command that writes the picture into the working directory as NAME.svg and NAME.png, and
// answers with Saved. NAME is made of the words, and gets a number if it is taken: no file is replaced.
// It is for a screen on the process's own terminal, never for a user over ssh.
func (p Picture) Save(words ...any) tea.Cmd {
	const longestWord = 40
	var parts []string
	for _, word := range words {
		parts = append(parts, fmt.Sprintf("%.*s", longestWord, strings.ToLower(fmt.Sprint(word))))
	}
	stem := strings.Trim(unfitForName.ReplaceAllString(strings.Join(parts, "-"), "-"), "-")
	return func() (msg tea.Msg) {
		defer func() {
			if fault := recover(); fault != nil {
				msg = Saved(fmt.Sprint("The picture could not be drawn: ", fault))
			}
		}()
		name, err := p.write(stem)
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			return Saved(fmt.Sprintf("Not saved in the working directory: %v.", cause.Err))
		} else if err != nil {
			return Saved(fmt.Sprintf("Not saved: %v.", err))
		}
		return Saved("Saved " + name + ".svg and .png")
	}
}

func (p Picture) write(stem string) (name string, err error) {
	png, err := p.PNG()
	if err != nil {
		return "", err
	}
	name = stem
	for n, svg := 2, p.SVG(); ; n++ {
		if err = create(name+".svg", svg); err == nil {
			if err = create(name+".png", png); err != nil {
				os.Remove(name + ".svg")
			}
		}
		if !errors.Is(err, fs.ErrExist) {
			return name, err
		}
		name = fmt.Sprintf("%s_%d", stem, n)
	}
}

// create writes a new file, whole or not at all.
func create(name string, content []byte) error {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Close()); err != nil {
		os.Remove(name)
	}
	return err
}
