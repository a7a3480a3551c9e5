package imgio

import "example.com/exactpath/internal/codec"

// recoloring takes a page's planes a step towards those that a format stores, in place.
type recoloring func(planes [][]float64) [][]float64

func divideByAlpha(planes [][]float64) [][]float64 {
	last := len(planes) - 1
	for _, plane := range planes[:last] {
		for i, alpha := range planes[last] {
			if plane[i] /= alpha; !(alpha > 0) {
				plane[i] = 0
			}
		}
	}
	return planes
}

func dropMask(planes [][]float64) [][]float64 { return planes[:len(planes)-1] }

// eachColor returns the step that changes each plane but those of alpha and the mask.
func eachColor(channels []codec.Channel, change func(plane []float64)) recoloring {
	return func(planes [][]float64) [][]float64 {
		for i, channel := range channels {
			if channel != codec.Alpha && channel != codec.Mask {
				change(planes[i])
			}
		}
		return planes
	}
}

// reserveNoData keeps valid samples off the page's no-data values, once c has stored them.
func reserveNoData(p codec.Page, c codec.Coding) recoloring {
	return eachColor(p.Channels, func(plane []float64) {
		for _, mark := range p.NoData {
			c.Reserve(plane, mark)
		}
	})
}
