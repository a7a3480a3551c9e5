package fits

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

const (
	cardBytes  = 80
	blockBytes = 2880
)

// card is one line of a header, of cardBytes characters.
type card string

func newCard(key, value, comment string) card {
	text := fmt.Sprintf("%-8s= %20s", key, value)
	if strings.HasPrefix(value, "'") {
		text = fmt.Sprintf("%-8s= %-20s", key, value)
	}
	if comment != "" {
		text += " /" + comment
	}
	return padded(text)
}

func padded(text string) card { return card((text + strings.Repeat(" ", cardBytes))[:cardBytes]) }

// quoted returns a text without quotes as a card's value.
func quoted(text string) string { return fmt.Sprintf("'%-8s'", text) }

// textCard returns one for any text, of which it keeps what a card can hold.
func textCard(key, text string) card {
	const room = cardBytes - len("BUNIT   = ''")
	text = strings.NewReplacer("µ", "u", "μ", "u", codec.Angstrom, "Angstrom", "°", "deg", "'", "").Replace(text)
	return newCard(key, quoted(append(codec.WrapASCII(text, room), "")[0]), "")
}

func intCard[T int | int64](key string, n T) card { return newCard(key, fmt.Sprint(n), "") }

// formatNumber prints x exactly. Whole numbers have no point, as readers expect
// of the BZERO that marks unsigned integers.
func formatNumber(x float64) string {
	if x == math.Floor(x) && math.Abs(x) <= 1<<63 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'G', -1, 64)
}

func (c card) key() string { return strings.TrimSpace(string(c[:8])) }

// value returns a card's, without quotes.
func (c card) value() (value, comment string) {
	if c[8] != '=' {
		return "", ""
	}
	text, end := strings.TrimLeft(string(c[9:]), " "), 0
	for strings.HasPrefix(text[end:], "'") && strings.Contains(text[end+1:], "'") { // a slash within quotes starts no comment
		end += 2 + strings.IndexByte(text[end+1:], '\'')
	}
	value, comment, _ = strings.Cut(text[end:], "/")
	return strings.Trim(text[:end]+value, " '"), strings.TrimRight(comment, " ")
}

func parseNumber(value string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.Replace(strings.ToUpper(value), "D", "E", 1), 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// header is the cards before END.
type header []card

// readHeader returns the header at offset, and the offset of its data.
func readHeader(src *codec.Source, offset int64) (header, int64, error) {
	var h header
	for len(h)*cardBytes < codec.MaxMetadata {
		block, err := src.Bytes(offset, blockBytes, "a FITS header")
		if err != nil {
			return nil, 0, err
		}
		offset += blockBytes
		for text := range slices.Chunk(block, cardBytes) {
			c := card(text)
			if c.key() == "END" {
				return h, offset, nil
			}
			if strings.ContainsFunc(c.key(), func(r rune) bool { return r < ' ' || r > '~' }) {
				return nil, 0, codec.Malformed("a FITS header has no END card")
			}
			h = append(h, c)
		}
	}
	return nil, 0, codec.TooLarge("a FITS header of more than %d bytes", codec.MaxMetadata)
}

// value returns that of the first card with the key, or "".
func (h header) value(key string) string {
	for _, c := range h {
		if c.key() == key {
			value, _ := c.value()
			return value
		}
	}
	return ""
}

// integer returns a required value in [low, high].
func (h header) integer(key string, low, high int64) (int64, error) {
	n, err := strconv.ParseInt(h.value(key), 10, 64)
	if err != nil || n < low || n > high {
		return 0, codec.Malformed("the FITS card %s is missing or invalid", key)
	}
	return n, nil
}

// number returns an optional value.
func (h header) number(key string, fallback float64) (float64, error) {
	value := h.value(key)
	if value == "" {
		return fallback, nil
	}
	x, ok := parseNumber(value)
	if !ok {
		return 0, codec.Malformed("the FITS card %s is not a number", key)
	}
	return x, nil
}

func (h header) encode() []byte {
	var text []byte
	for _, c := range h {
		text = append(text, c...)
	}
	text = append(text, "END"...)
	return append(text, strings.Repeat(" ", int(padding(int64(len(text)))))...)
}

// padding returns the bytes from n to the end of its block.
func padding(n int64) int64 { return (blockBytes - n%blockBytes) % blockBytes }
