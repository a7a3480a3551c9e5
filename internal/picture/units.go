package picture

import (
	"fmt"
	"slices"

	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/tvpath"
)

// SigmaScale takes the page's σ to file units. That of speckle has no unit.
func (p *Page) SigmaScale() option.Scale {
	if p.File.Noise == tvpath.Speckle {
		return 1
	}
	return option.Scale(p.Stored.PhysicalScale())
}

// RhoHasUnit is false under Poisson noise and speckle, where scaling the data scales the result at the same ρ.
func (f *File) RhoHasUnit() bool { return f.Noise != tvpath.Poisson && f.Noise != tvpath.Speckle }

// RhoScale takes the page's ρ to file units.
func (p *Page) RhoScale() option.Scale {
	if !p.File.RhoHasUnit() {
		return 1
	}
	return p.SigmaScale()
}

// RhoScales returns that of each entry of a list of ρ.
func (f *File) RhoScales(split bool) (scales []option.Scale) {
	for _, c := range f.Channels {
		p := c.All[0]
		if len(c.Pages) > 0 {
			p = c.Pages[0]
		}
		scales = append(scales, slices.Repeat([]option.Scale{p.RhoScale()}, c.Entries(split))...)
	}
	return scales
}

// normalize restates σ and the frames' ρ, where -units file has them in the file's numbers, and
// dealGivenRho does so for -rho. So no later step, no record and no shard knows of -units.
func (f *File) normalize() error {
	if f.Given, f.Units = f.Options, ""; f.Given.Units != option.FileUnits {
		return nil
	}
	shown := f.Shown().RhoScale()
	f.Sigma, f.RhoMax, f.RhoMin = f.Shown().SigmaScale().FromFile(f.Sigma), shown.FromFile(f.RhoMax), shown.FromFile(f.RhoMin)
	f.Rhos = slices.Clone(f.Rhos) // the files of a batch share the list
	for i, rho := range f.Rhos {
		f.Rhos[i] = shown.FromFile(rho)
	}
	return f.checkScales()
}

// dealGivenRho must wait until the samples have shown which channels are dyes. One
// ρ in file units becomes a list where the channels differ in scale.
func (f *File) dealGivenRho() error {
	given, scales := f.Rho, f.RhoScales(false)
	if len(given) > 1 && len(given) != len(scales) {
		scales = f.RhoScales(true)
	}
	if f.Given.Units != option.FileUnits || len(given) != 1 && len(given) != len(scales) { // none, or a list that is refused
		return f.DealRho(given)
	}
	var list []float64
	for i, scale := range scales {
		list = append(list, scale.FromFile(given[min(i, len(given)-1)]))
	}
	if len(given) == 1 && slices.Min(list) == slices.Max(list) {
		list = list[:1]
	}
	return f.DealRho(list)
}

// checkScales refuses a value that pages of different scales would have to share: the file has one σ, and a stack channel one ρ.
func (f *File) checkScales() error {
	const refusal = "pages %d and %d differ in type or scale, so under -units file they cannot share -%s; take one with -page or -hdu"
	for _, p := range f.Pages {
		if first := f.Pages[0]; f.Sigma != 0 && p.SigmaScale() != first.SigmaScale() {
			return fmt.Errorf(refusal, first.Index, p.Index, "sigma")
		}
		if first := p.Channel.Pages[0]; f.Rho != nil && p.RhoScale() != first.RhoScale() {
			return fmt.Errorf(refusal, first.Index, p.Index, "rho")
		}
	}
	return nil
}
