package cli

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"time"
)

// panel is a machine with one file per channel: `panel get NAME` and `panel set NAME VALUE`. It
// measures y = (a-3)² + (b-1)² and loss = a, and logs each call to the file "calls". Files named
// NAME.stuck, NAME.refuses and NAME.hangs spoil a set, and NAME.most is the largest step it survives.
func panel() {
	verb, name := os.Args[1], os.Args[2]
	log, _ := os.OpenFile("calls", os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	fmt.Fprintln(log, strings.Join(os.Args[1:], " "))
	has := func(file string) bool { _, err := os.Stat(file); return err == nil }
	number := func(file string) float64 {
		text, _ := os.ReadFile(file)
		x, _ := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
		return x
	}
	switch {
	case verb == "get" && name == "y":
		fmt.Println(math.Pow(number("a")-3, 2) + math.Pow(number("b")-1, 2))
	case verb == "get" && name == "loss":
		fmt.Println(number("a"))
	case verb == "get" && name == "a:RBV":
		fmt.Println(number("a") + 1.0/64)
	case verb == "get":
		text, err := os.ReadFile(name)
		if err != nil {
			fmt.Fprintln(os.Stderr, "no such channel")
			os.Exit(1)
		}
		fmt.Printf("%s\n%s", name, text)
	case has(name + ".stuck"):
		fmt.Println("ERR local mode")
	case has(name + ".refuses"):
		fmt.Fprintln(os.Stderr, "interlock")
		os.Exit(3)
	case has(name + ".hangs"):
		time.Sleep(time.Minute)
	default:
		if x, _ := strconv.ParseFloat(os.Args[3], 64); has(name+".most") && math.Abs(x-number(name)) > number(name+".most") {
			os.WriteFile("harmed", nil, 0o600)
		}
		os.WriteFile(name, []byte(os.Args[3]+"\n"), 0o600)
	}
}
