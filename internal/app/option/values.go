package option

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/internal/sys/memlimit"
)

// The parsers of flag values. Their errors follow the flag's name and value.

func text(value string) (string, error) { return value, nil }

func number(value string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, errors.New("must be a finite number, such as 0.05")
	}
	return x, nil
}

func nonNegative(value string) (float64, error) {
	x, err := number(value)
	if err == nil && x < 0 {
		err = errors.New("must not be negative")
	}
	return math.Abs(x), err // −0 is 0
}

func positive(value string) (float64, error) {
	x, err := number(value)
	if err == nil && x <= 0 {
		err = errors.New("must be positive")
	}
	return x, err
}

func atLeast(least int) func(string) (int, error) { return between(least, math.MaxInt32) }

func between(least, most int) func(string) (int, error) {
	return func(value string) (int, error) {
		n, err := strconv.ParseInt(strings.TrimSpace(value), 10, 32)
		if err != nil || int(n) < least || int(n) > most {
			return 0, fmt.Errorf("must be a whole number from %d to %d", least, most)
		}
		return int(n), nil
	}
}

// noData returns "" for NaN and the infinities, which are missing anyway.
func noData(value string) (string, error) {
	switch x, err := strconv.ParseFloat(strings.TrimSpace(value), 64); {
	case strings.EqualFold(value, None):
		return None, nil
	case err != nil:
		return "", errors.New("must be a finite number, such as -9999, or none")
	case engine.Finite(x):
		return strconv.FormatFloat(x, 'g', -1, 64), nil
	}
	return "", nil
}

func oneOf[T ~string](choices ...T) func(string) (T, error) {
	return func(value string) (T, error) {
		if i := slices.IndexFunc(choices, func(choice T) bool { return strings.EqualFold(string(choice), value) }); i >= 0 {
			return choices[i], nil
		}
		names := string(choices[0])
		for _, choice := range choices[1 : len(choices)-1] {
			names += ", " + string(choice)
		}
		return "", fmt.Errorf("must be %s or %s", names, choices[len(choices)-1])
	}
}

func optional[T any](parse func(string) (T, error)) func(string) (*T, error) {
	return func(value string) (*T, error) {
		x, err := parse(value)
		return &x, err
	}
}

func listOf[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(value string) (list []T, err error) {
		for field := range strings.SplitSeq(value, ",") {
			x, err := parse(field)
			if err != nil {
				return nil, fmt.Errorf("each %w", err)
			}
			list = append(list, x)
		}
		return list, nil
	}
}

func rectangle(value string) (image.Rectangle, error) {
	n, err := listOf(atLeast(0))(value)
	if err != nil || len(n) != 4 || n[2] == 0 || n[3] == 0 {
		return image.Rectangle{}, errors.New("must be x,y,w,h in whole pixels, none negative, with a width and a height of 1 or more")
	}
	return image.Rect(n[0], n[1], n[0]+n[2], n[1]+n[3]), nil
}

func shard(value string) (Shard, error) {
	first, second, _ := strings.Cut(value, "/")
	index, indexErr := atLeast(0)(first)
	count, countErr := atLeast(1)(second)
	if indexErr != nil || countErr != nil || index >= count {
		return Shard{}, errors.New("must be i/n with i from 0 to n − 1, such as 0/4")
	}
	return Shard{Index: index, Count: count}, nil
}

// outputName takes a store's name as the shell completes it, with a separator.
func outputName(value string) (string, error) {
	if format, _ := imgio.FormatOf(atomicfile.TrimSeparators(value)); format.IsStore() {
		return atomicfile.TrimSeparators(value), nil
	}
	return value, nil
}

func frameFormat(value string) (imgio.Format, error) {
	if format, err := imgio.ParseFormat(value); err == nil {
		value = string(format)
	}
	return oneOf(imgio.PNG, imgio.TIFF, imgio.NPY)(value)
}

func rhoList(value string) ([]float64, error) {
	if decimalComma, _ := regexp.MatchString(`,0\d`, value); decimalComma {
		return nil, errors.New("must be a finite number, such as 0.05: a comma parts the channels")
	}
	rhos, err := listOf(func(word string) (float64, error) {
		if strings.EqualFold(strings.TrimSpace(word), Auto) {
			return math.NaN(), nil
		}
		return nonNegative(word)
	})(value)
	if !strings.Contains(value, ",") && (err != nil || math.IsNaN(rhos[0])) {
		return nil, errors.Unwrap(err)
	}
	return rhos, err
}

func kernelSpec(value string) (string, error) {
	_, err := blur.Parse(value)
	return value, err
}

// Formula returns the kernel of a value of -blur, or nil if that names a file.
func Formula(spec string) *engine.Kernel {
	kernel, _ := blur.Parse(spec) // the flag has seen its error
	return kernel
}

func isFormula(spec string) bool { return Formula(spec) != nil }

// format undoes each of the parsers.
func format(value any) string {
	switch v := value.(type) {
	case float64:
		if v == float64(int64(v)) {
			return strconv.FormatInt(int64(v), 10)
		}
	case []float64:
		return List(v)
	case int64: // bytes
		if read, _ := memlimit.Parse(memlimit.Format(v)); read == v {
			return memlimit.Format(v)
		}
	case image.Rectangle:
		return fmt.Sprintf("%d,%d,%d,%d", v.Min.X, v.Min.Y, v.Dx(), v.Dy())
	case imgio.Sample:
		return cmp.Or(map[imgio.Sample]string{imgio.Uint8: "8", imgio.Uint16: "16", imgio.Float32: "32f", imgio.Float64: "64f"}[v], v.String())
	case Shard:
		return fmt.Sprintf("%d/%d", v.Index, v.Count)
	}
	return fmt.Sprint(value)
}

// List returns a value of -rho.
func List(rhos []float64) string {
	var words []string
	for _, rho := range rhos {
		words = append(words, strings.Replace(strconv.FormatFloat(rho, 'g', -1, 64), "NaN", Auto, 1))
	}
	return strings.Join(words, ",")
}
