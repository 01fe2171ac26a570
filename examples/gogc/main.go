// Command gogc is a stream evaluator. For each line of settings it runs a workload in a new
// process under those settings, and prints the time and memory that the process took.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"time"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) > 1 && os.Args[1] == "work" {
		work()
		peak, err := peakBytes()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(peak)
		return
	}
	replies := json.NewEncoder(os.Stdout)
	for requests := bufio.NewScanner(os.Stdin); requests.Scan(); {
		reply, err := measure(requests.Bytes())
		if err != nil {
			reply = map[string]any{"error": err.Error()}
		}
		if err := replies.Encode(reply); err != nil {
			log.Fatal(err)
		}
	}
}

func measure(request []byte) (map[string]any, error) {
	var settings struct{ GOGC, GOMEMLIMIT int }
	if err := json.Unmarshal(request, &settings); err != nil {
		return nil, err
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	workload := exec.Command(self, "work")
	workload.Stderr = os.Stderr
	// On one processor the collector's work is the program's delay, whatever the machine.
	workload.Env = append(os.Environ(), "GOMAXPROCS=1",
		fmt.Sprintf("GOGC=%d", settings.GOGC), fmt.Sprintf("GOMEMLIMIT=%dMiB", settings.GOMEMLIMIT))
	began := time.Now()
	output, err := workload.Output()
	if err != nil {
		return nil, err
	}
	var peak float64
	if _, err := fmt.Sscan(string(output), &peak); err != nil {
		return nil, err
	}
	cpu := workload.ProcessState.UserTime() + workload.ProcessState.SystemTime()
	return map[string]any{
		"cpu_ms":   float64(cpu.Microseconds()) / 1000,
		"wall_ms":  time.Since(began).Milliseconds(),
		"peak_mib": peak / (1 << 20),
	}, nil
}
