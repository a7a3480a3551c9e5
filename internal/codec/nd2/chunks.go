package nd2

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

// A file is a run of named chunks. The last is a map of the others, and ends with its own place.
const (
	chunkMagic = "\xda\xce\xbe\x0a"
	// headerBytes hold the magic and the lengths of the name and the data, which follow.
	headerBytes = 16
	firstChunk  = "ND2 FILE SIGNATURE CHUNK NAME01!"
	mapChunk    = "ND2 FILEMAP SIGNATURE NAME 0001!"
	mapEnd      = "ND2 CHUNK MAP SIGNATURE 0000001!"
	framePrefix = "ImageDataSeq|"
)

var le = binary.LittleEndian

// chunks tells where each chunk starts: the frames by their number, and the others by name.
type chunks struct {
	src    *codec.Source
	limits codec.Limits
	named  map[string]int64
	frames map[int]int64
}

func readMap(src *codec.Source, limits codec.Limits) (*chunks, error) {
	const tailBytes, entryBytes = int64(len(mapEnd) + 8), 16
	size, err := src.Size()
	if err != nil {
		return nil, codec.Blame("the file", err)
	}
	tail, err := src.Bytes(max(0, size-tailBytes), tailBytes, "the ND2 file")
	if err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(tail, []byte(mapEnd)) {
		return nil, codec.Malformed("the ND2 file is cut off, or was never closed: the map at its end is missing")
	}
	c := &chunks{src, limits, map[string]int64{mapChunk: int64(le.Uint64(tail[len(mapEnd):]))}, map[int]int64{}}
	entries, err := c.read(mapChunk)
	if err != nil {
		return nil, err
	}
	for {
		end := bytes.IndexByte(entries, '!') + 1
		name := string(entries[:end])
		if name == mapEnd {
			return c, nil
		}
		if end == 0 || len(entries) < end+entryBytes {
			return nil, codec.Malformed("the map of the ND2 file is cut off")
		}
		at := int64(le.Uint64(entries[end:])) // the size that follows is not always filled in
		digits, isFrame := strings.CutPrefix(name[:end-1], framePrefix)
		if number, err := strconv.ParseUint(digits, 10, 31); isFrame && err == nil {
			c.frames[int(number)] = at
		} else {
			c.named[name] = at
		}
		entries = entries[end+entryBytes:]
	}
}

// locate returns where the data lie of the chunk that starts at a place.
func (c *chunks) locate(name string, at int64) (offset, size int64, err error) {
	what := fmt.Sprintf("the chunk %q", name)
	header, err := c.src.Bytes(at, int64(headerBytes+len(name)), what)
	if err != nil {
		return 0, 0, err
	}
	if string(header[:len(chunkMagic)]) != chunkMagic || string(header[headerBytes:]) != name {
		return 0, 0, codec.Malformed("%s is not at byte %d, where the file's map has it", what, at)
	}
	offset, size = at+headerBytes+int64(le.Uint32(header[4:])), int64(le.Uint64(header[8:]))
	return offset, size, c.src.Need(offset, size, what)
}

// read returns the data of a chunk, or nil if there is none of that name.
func (c *chunks) read(name string) ([]byte, error) {
	at, found := c.named[name]
	if !found {
		return nil, nil
	}
	offset, size, err := c.locate(name, at)
	if err != nil {
		return nil, err
	}
	return c.src.Kept(offset, size, fmt.Sprintf("the chunk %q", name), c.limits)
}

// tree returns the metadata of a chunk, or nil if there is none. Version 3 puts "LV" between
// the two parts of the name, and version 2 has XML.
func (c *chunks) tree(stem, ending string) (*node, error) {
	name, parse := stem+"LV"+ending, (*parser).binary
	if _, found := c.named[name]; !found {
		name, parse = stem+ending, (*parser).xml
	}
	data, err := c.read(name)
	if len(data) == 0 || err != nil {
		return nil, err
	}
	root, err := parse(&parser{limits: c.limits}, data)
	return root.unwrapped(), codec.Blame(fmt.Sprintf("the chunk %q", name), err)
}
