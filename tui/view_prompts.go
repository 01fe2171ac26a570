package tui

import "errors"

// viewPrompts opens the prompts that the views' keys ask for. It is a views.Console.
type viewPrompts struct{ *editor }

func (c viewPrompts) ChooseSeries(names, chosen []string, then func([]string)) {
	c.dialog.tick("What to chart", "", "chart", names, nil, chosen, func(names []string) error {
		if names == nil {
			return errors.New("tick one at least")
		}
		then(names)
		return nil
	})
}
