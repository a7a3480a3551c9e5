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

// reserveNoData keeps valid samples off the page's no-data values, once c has stored them.
func reserveNoData(p codec.Page, c codec.Coding) recoloring {
	return func(planes [][]float64) [][]float64 {
		for i, channel := range p.Channels {
			for _, mark := range p.NoData {
				if channel != codec.Alpha && channel != codec.Mask {
					c.Reserve(planes[i], mark)
				}
			}
		}
		return planes
	}
}
