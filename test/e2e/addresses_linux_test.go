package e2e

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"testing"
)

func TestALimitOnAddressesIsLeftToTheProgram(t *testing.T) {
	const gibibyte = 1 << 20 // in the kilobytes of ulimit and /proc
	d := newDesk(t)
	d.start("init", "--rule", "mine.star", "--from", "bitcoin").exits(0)
	d.pipe("input")
	attack := []string{"attack", "--protocol", "mine.star", "--alpha", "0.4", "--truncation", "8", "--json"}
	want := d.start(attack...).exits(0)
	for _, limit := range []int{3 * gibibyte, 5.5 * gibibyte, 64 * gibibyte} {
		limited := d.shell(fmt.Sprintf(`ulimit -v %d && exec "$0" "$@"`, limit))
		d.equal("the output", want, limited.start(attack...).exits(0))

		p := limited.start("check", "input")
		input := d.open("input", os.O_WRONLY)
		number := func(file, pattern string) int {
			text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.Process.Pid, file))
			d.check(err)
			n, err := strconv.Atoi(string(regexp.MustCompile(pattern).FindSubmatch(text)[1]))
			d.check(err)
			return n
		}
		d.equal("the limit", limit<<10, number("limits", `Max address space +(\d+)`))
		if size := number("status", `VmSize:\s+(\d+)`); size > 4*gibibyte {
			t.Errorf("under a limit of %d kB, %d kB are mapped at the start", limit, size)
		}
		d.check(input.Close())
		p.exits(2, "no certificate")
	}
}
