package blosc

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"math/rand/v2"
	"testing"
)

// plain is what the chunks of testdata/make.py hold.
func plain() []byte {
	data := make([]byte, 70003)
	for i := range data {
		if k := i % 9000; k < 600 {
			data[i] = byte(k * k / 7 % 251)
		} else {
			data[i] = byte(k / 700)
		}
	}
	return data
}

func chunks(t testing.TB) map[string][]byte {
	archive, err := zip.OpenReader("testdata/chunks.zip")
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	all := map[string][]byte{}
	for _, f := range archive.File {
		if all[f.Name], err = fs.ReadFile(archive, f.Name); err != nil {
			t.Fatal(err)
		}
	}
	return all
}

func TestChunksOfTheReferenceLibrary(t *testing.T) {
	want := plain()
	for name, chunk := range chunks(t) {
		got, scratch := make([]byte, len(want)), new([]byte)
		if err := Decode(got, chunk, scratch); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s decodes wrongly; error %v", name, err)
		}
		if Decode(got[1:], chunk, scratch) == nil {
			t.Errorf("%s fits a smaller chunk", name)
		}
		for _, n := range []int{0, headerBytes, len(chunk) / 2, len(chunk) - 1} {
			cut := bytes.Clone(chunk[:n])
			if n >= headerBytes { // so that the header does not give it away
				le.PutUint32(cut[12:], uint32(n))
			}
			if Decode(got, cut, scratch) == nil {
				t.Errorf("%s decodes from %d of its %d bytes", name, n, len(chunk))
			}
		}
	}
}

func TestEncodeRoundTrips(t *testing.T) {
	noise := make([]byte, blockBytes+24)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for _, want := range [][]byte{noise[:8], noise, bytes.Repeat(plain(), 5), append(noise, plain()...)} {
		for _, width := range []int{1, 2, 4, 8} {
			got, scratch := make([]byte, len(want)), new([]byte)
			chunk := Encode(nil, want, width, scratch)
			if err := Decode(got, chunk, scratch); err != nil || !bytes.Equal(got, want) || len(chunk) > len(want)+headerBytes {
				t.Errorf("%d bytes of width %d become %d, and decode wrongly; error %v", len(want), width, len(chunk), err)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, chunk := range chunks(f) {
		if len(chunk) < 8<<10 {
			f.Add(chunk)
		}
	}
	f.Fuzz(func(t *testing.T, chunk []byte) {
		if len(chunk) < headerBytes {
			return
		}
		size := le.Uint32(chunk[4:]) % (1 << 17)
		zeros, ones := make([]byte, size), bytes.Repeat([]byte{255}, int(size))
		if Decode(zeros, chunk, new([]byte)) == nil && (Decode(ones, chunk, new([]byte)) != nil || !bytes.Equal(zeros, ones)) {
			t.Fatal("some bytes are left as they were")
		}
	})
}
