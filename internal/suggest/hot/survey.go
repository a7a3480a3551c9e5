package hot

import (
	"math"
	"slices"
	"sort"
	"sync/atomic"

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
	return survey(measured(frames, step, threads), threads)
}

// Count returns the [Detector.Count] of tiles that have no other pages, sooner where it is 0.
func Count(frames []Frame, threads int) int {
	tiles := measured(frames, 0, threads)
	var seen atomic.Bool
	var onlyLone cuts
	for when := range onlyLone {
		onlyLone[when][track], onlyLone[when][narrow] = math.Inf(1), math.Inf(1)
	}
	parallel.For(threads, len(tiles), func(_, i int) {
		tiles[i].eachSpot(tiles[i].bounds(), &onlyLone, func(s spot) {
			if s.shape == lone || s.shape == stuck {
				seen.Store(true)
			}
		})
	})
	if !seen.Load() {
		return 0
	}
	d, _ := survey(tiles, threads) // which fails only to read other pages
	return d.Count
}

func measured(frames []Frame, step float64, threads int) (tiles []scene) {
	levels := make([]noise, len(frames[0].Planes))
	for _, f := range frames {
		tiles = append(tiles, scene{f, levels})
	}
	parallel.For(threads, len(levels), func(_, c int) { measure(tiles, c, step, threads) })
	return tiles
}

func survey(tiles []scene, threads int) (*Detector, error) {
	d, spots := &Detector{noise: tiles[0].noise}, make([][]spot, len(tiles))
	var all census
	// A few tiles at a time, since a sharp picture has many spots.
	for from, batch := 0, min(parallel.Threads(threads), 4); from < len(tiles); from += batch {
		some := tiles[from:min(from+batch, len(tiles))]
		parallel.For(threads, len(some), func(_, i int) {
			spots[i] = spots[i][:0]
			some[i].eachSpot(some[i].bounds(), nil, func(s spot) {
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
	still := d.setCuts(&all, tiles[0].Others != nil, pixels(tiles)*len(d.noise))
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
		if !stack && course(when) == once {
			*cuts = d.cuts[repeated]
			break
		}
		// Tracks are lines if they stay in their place, are drawn on a bare ground, or abound. But hot pixels touch by chance.
		drawn := stack && course(when) == repeated || d.isDrawing() || float64(len(of[track])) > mostTracks*float64(samples)
		if !drawn || len(of[track]) <= len(of[lone]) {
			cuts[track] = cut(merged(of[track], of[lone]), rival{of[narrow], trackOdds}, rival{of[ridge], trackOdds})
		}
		lines := of[track][:len(of[track])-above(of[track], cuts[track])]
		cuts[lone] = min(cuts[track], cut(of[lone], rival{of[narrow], loneOdds}, rival{lines, loneOdds}, rival{of[ridge], ridgeOdds}))
		// Where there are lone defects, up to half as many are to be expected on edges and in texture.
		if lones := above(of[lone], cuts[lone]); lones >= several {
			cuts[spike] = max(cuts[lone], cut(merged(of[lone], of[spike]), rival{of[narrow], loneOdds}, rival{of[ridge], spikeOdds}))
			if surplus := len(of[spike]) - lones/2; surplus > 0 {
				cuts[spike] = max(cuts[spike], of[spike][surplus-1])
			}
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
	natural, drowned, least := false, false, math.Inf(1)
	for _, n := range d.noise {
		bare, salt = bare+float64(n.bare), salt+n.density*float64(pixels(tiles))
		natural, drowned = natural || n.speckled, drowned || n.drowned || n.density > 0 && n.twoValued
		least = min(least, n.least)
	}
	// Defects fall anywhere, so few are spikes. Spots that mostly lie in detail, or are faint among many ridges, are part of it.
	heights := merged(all[repeated][lone], all[once][lone])
	heights = heights[len(heights)-int(lones):]
	usual := quantile(heights, 0.5)
	outnumber := func(s shape) bool {
		return above(all[repeated][s], usual/margin)+above(all[once][s], usual/margin) > len(heights)
	}
	inDetail := outnumber(spike) || usual < margin*least && outnumber(ridge)
	found := lones + others + salt
	dotted := bare > 0 && 2*bare > found || drowned
	switch {
	case natural && found > 0, dotted:
		d.Doubt = Dots
	case lines > lones+salt:
		d.Doubt = Lines
	case left >= several && left > notable*found, lones > 0 && salt == 0 && (inDetail || lones < several && d.cuts[repeated][lone] > 0):
		d.Doubt = TooSharp
	}
	if !dotted {
		d.Count = int(lones + salt)
	}
	// What is barely out of the noise may be its tail.
	if found -= float64(len(heights) - above(heights, margin*least)); tiles[0].Sites == nil { // one real spark shows in every channel
		found /= float64(len(d.noise))
	}
	d.Evident = d.Doubt == Sure && found >= several
}
