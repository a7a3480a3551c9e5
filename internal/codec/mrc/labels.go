package mrc

import (
	"bytes"
	"fmt"
	"slices"

	"example.com/exactpath/internal/codec"
)

const labelBytes, mostLabels = 80, 10

// labels returns those in use.
func (h header) labels() (labels []string) {
	count := min(max(h.Int(labelCount), 0), mostLabels)
	for label := range slices.Chunk(h.Data[labelsAt:][:count*labelBytes], labelBytes) {
		if label = bytes.TrimRight(label, " \x00"); len(label) > 0 {
			labels = append(labels, string(label))
		}
	}
	return labels
}

// addLabels adds lines of text after the labels in use, and reports whether there was room for all.
func (h header) addLabels(lines []string) (room bool) {
	labels, room := h.labels(), true
	for _, line := range lines {
		if more := codec.WrapASCII(line, labelBytes); len(labels)+len(more) <= mostLabels {
			labels = append(labels, more...)
		} else {
			room = false
		}
	}
	clear(h.Data[labelsAt:])
	for i, label := range labels {
		copy(h.Data[labelsAt+i*labelBytes:][:labelBytes], fmt.Sprintf("%s%*s", label, labelBytes, ""))
	}
	h.Set(labelCount, float64(len(labels)))
	return room
}
