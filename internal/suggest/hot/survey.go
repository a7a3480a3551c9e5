package hot

import (
	"math"
	"slices"
	"sort"

	"example.com/exactpath/internal/sys/parallel"
)

const (
	// Real detail vouches for spots of up to margin times its height.
	margin = 2
	// Defects must outnumber such detail so many times. A picture has far fewer dots than lines, and
	// far fewer still than ridges, so these weigh less against a lone pixel than against a track.
	loneOdds, ridgeOdds, trackOdds = 2, 0.02, 4
	// A spike lies among ridges, and is likelier to be one of them.
	spikeOdds = 0.1
	// Cosmic rays seldom cover more than this share of a frame.
	mostTracks = 0.005
	// several is the least number of spots that is no accident.
	several = 3
	// A kind of spot matters if it has this share of the number of another.
	notable = 0.1
)

// census has the heights of the spots, in rising order.
type census [courses][shapes][]float64

// Survey learns from tiles of a picture how noisy it is, and how sharp its real detail gets.
// Step is the distance between its stored levels, or 0.
func Survey(frames []Frame, step float64, threads int) (*Detector, error) {
	d := &Detector{noise: make([]noise, len(frames[0].Planes))}
	tiles, spots := make([]scene, len(frames)), make([][]spot, len(frames))
	for i, f := range frames {
		tiles[i] = scene{f, d.noise}
	}
	parallel.For(threads, len(d.noise), func(_, c int) { measure(tiles, c, step) })
	var all census
	// A few tiles at a time, since a sharp picture has many spots.
	for from, batch := 0, min(parallel.Threads(threads), 4); from < len(tiles); from += batch {
		some := tiles[from:min(from+batch, len(tiles))]
		parallel.For(threads, len(some), func(_, i int) {
			spots[i] = spots[i][:0]
			some[i].eachSpot(some[i].bounds(), true, func(s spot) {
				spots[i] = append(spots[i], s)
			})
		})
		for i, t := range some {
			if err := t.follow(spots[i]); err != nil {
				return nil, err
			}
			for _, s := range spots[i] {
				all[s.course][s.shape] = append(all[s.course][s.shape], s.height)
			}
		}
	}
	for when := range all {
		for _, heights := range all[when] {
			slices.Sort(heights)
		}
	}
	still := d.setCuts(&all, frames[0].Others != nil, pixels(tiles)*len(d.noise))
	d.judge(&all, still, tiles)
	return d, nil
}

func merged(heights ...[]float64) []float64 {
	return slices.Sorted(slices.Values(slices.Concat(heights...)))
}

// above returns how many of the heights exceed a limit.
func above(heights []float64, limit float64) int {
	return len(heights) - sort.Search(len(heights), func(i int) bool { return heights[i] > limit })
}

// rival is real detail, of which each counts against so many defects.
type rival struct {
	heights []float64
	odds    float64
}

// cut returns the least height above which the suspects outnumber their rivals.
func cut(suspects []float64, rivals ...rival) float64 {
	holds := func(limit float64) bool {
		var against float64
		for _, r := range rivals {
			against += r.odds * float64(above(r.heights, limit/margin))
		}
		return float64(above(suspects, limit)) >= against
	}
	if holds(0) {
		return 0
	}
	var top float64
	for _, r := range rivals {
		top = max(top, margin*quantile(r.heights, 1))
	}
	for _, height := range suspects {
		if limit := math.Nextafter(height, 0); limit < top && holds(limit) {
			return limit
		}
	}
	return top
}

// setCuts weighs each kind of spot against the real detail that takes the same course. It
// reports whether the scene stands still, so that anything sharp that comes once is a cosmic ray.
func (d *Detector) setCuts(all *census, stack bool, samples int) (still bool) {
	for when, of := range all {
		cuts := &d.cuts[when]
		for s := lone; s < shapes; s++ {
			cuts[s] = math.Inf(1)
		}
		// Tracks are lines if they stay in their place, are drawn on a bare ground, or abound. But hot pixels touch by chance.
		drawn := stack && course(when) == repeated || d.isDrawing() || float64(len(of[track])) > mostTracks*float64(samples)
		if !drawn || len(of[track]) <= len(of[lone]) {
			cuts[track] = cut(merged(of[track], of[lone]), rival{of[narrow], trackOdds}, rival{of[ridge], trackOdds})
		}
		lines := of[track][:len(of[track])-above(of[track], cuts[track])]
		cuts[lone] = min(cuts[track], cut(of[lone], rival{of[narrow], loneOdds}, rival{lines, loneOdds}, rival{of[ridge], ridgeOdds}))
		if above(of[lone], cuts[lone]) >= several { // so defects on edges and in texture are to be expected
			cuts[spike] = max(cuts[lone], cut(merged(of[lone], of[spike]), rival{of[narrow], loneOdds}, rival{of[ridge], spikeOdds}))
		}
	}
	stays, comes := &all[repeated], &all[once]
	staying := len(stays[track]) + len(stays[narrow]) + len(stays[soft]) + len(stays[ridge])
	if still = stack && staying >= trackOdds*(several+len(comes[ridge])) && staying >= len(comes[soft]); still {
		rays := merged(comes[lone], comes[track], comes[narrow], comes[spike])
		limit := cut(rays, rival{comes[soft], loneOdds}, rival{comes[ridge], loneOdds})
		for _, s := range []shape{lone, track, narrow, spike} {
			d.cuts[once][s] = min(d.cuts[once][s], limit)
		}
	}
	return still
}

// isDrawing reports whether much of the picture is even and has no noise at all.
func (d *Detector) isDrawing() bool {
	return slices.ContainsFunc(d.noise, func(n noise) bool { return n.noiseless })
}

// judge tells how far the cuts can be trusted.
func (d *Detector) judge(all *census, still bool, tiles []scene) {
	var lones, lines, others, left, bare, salt float64
	for when, of := range all {
		others += float64(above(of[spike], d.cuts[when][spike]))
		for _, s := range []shape{lone, track, narrow} {
			filled := above(of[s], d.cuts[when][s])
			switch left += float64(len(of[s]) - filled); {
			case s == lone:
				lones += float64(filled)
			case still && course(when) == once:
				others += float64(filled)
			default:
				lines += float64(filled)
			}
		}
	}
	natural, drowned := false, false
	for _, n := range d.noise {
		bare, salt = bare+float64(n.bare), salt+n.density*float64(pixels(tiles))
		natural, drowned = natural || n.speckled || n.density > 0 && n.twoValued, drowned || n.drowned
	}
	found := lones + others + salt
	dotted := bare > 0 && 2*bare > found || drowned
	switch {
	case natural && found > 0, dotted:
		d.Doubt = Dots
	case lines > lones+salt:
		d.Doubt = Lines
	case left >= several && left > notable*found, lones > 0 && salt == 0 && lones < several && d.cuts[repeated][lone] > 0:
		d.Doubt = TooSharp
	}
	if !dotted {
		d.Count = int(lones + salt)
	}
	if tiles[0].Sites == nil { // one real spark shows in every channel
		found /= float64(len(d.noise))
	}
	d.Evident = d.Doubt == Sure && found >= several
}
