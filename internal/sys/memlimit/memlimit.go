// Package memlimit parses, prints and finds limits on memory.
package memlimit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// units are the suffixes of a size, each 1024 times the one before.
const units = "KMGT"

// assumed stands in for the machine's memory where the system does not tell.
const assumed = 4 << 30

// Default returns three quarters of the memory that the machine or the
// container allows, in bytes.
func Default() int64 {
	total := allowed()
	if total <= 0 {
		total = assumed
	}
	return min(total/4*3, math.MaxInt)
}

// Parse reads a positive size such as "2G", "1.5GiB", "512mb" or "1000000".
// Units are powers of 1024, and a bare number counts bytes.
func Parse(text string) (int64, error) {
	number := strings.ToUpper(strings.TrimSpace(text))
	unit := 1.0
	if i := strings.IndexAny(number, units); i >= 0 {
		if rest := number[i+1:]; rest == "" || rest == "B" || rest == "IB" {
			unit = math.Ldexp(1, 10*(1+strings.IndexByte(units, number[i])))
			number = number[:i]
		}
	} else {
		number = strings.TrimSuffix(number, "B")
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if v *= unit; err != nil || !(v >= 1 && v < math.MaxInt64) {
		return 0, fmt.Errorf("%q is not a size such as 512M or 2G", text)
	}
	return int64(v), nil
}

// Format prints a size so that Parse returns at least as much, as in "1.5G".
func Format(bytes int64) string {
	v, suffix := float64(bytes), ""
	for i := 0; i < len(units) && v >= 1024; i++ {
		v, suffix = v/1024, units[i:i+1]
	}
	return strconv.FormatFloat(math.Ceil(v*10)/10, 'f', -1, 64) + suffix
}
