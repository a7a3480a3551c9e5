package table

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

// decode returns the file as UTF-8, with lines that end in \n.
func (t *Table) decode(data []byte) (string, error) {
	begins := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	var from encoding.Encoding
	zero := bytes.IndexByte(data, 0)
	wide := 8*bytes.Count(data, []byte{0}) > len(data) // in UTF-16, each digit has a zero byte
	switch {
	case begins("PK\x03\x04"), begins("\xd0\xcf\x11\xe0"):
		return "", errors.New("this is a workbook or an archive: save the sheet as CSV")
	case begins("\xff\xfe"), begins("\xfe\xff"), wide && zero%2 == 1:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case wide:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		// Nothing in a file names its code page, but numbers are the same in all.
		t.warn("the text is not UTF-8, so it is read as Windows-1252")
		from = charmap.Windows1252
	}
	if from != nil {
		var err error
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	text := strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a")
	if strings.Contains(text, "\x00") {
		return "", errors.New("this is not text: it holds a NUL")
	}
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	return norm.NFC.String(text), nil
}
