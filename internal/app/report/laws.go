package report

import (
	"slices"

	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/tvpath"
)

// doubts explains each of [tvpath.NoiseLevel.Doubt].
var doubts = map[string]string{
	suggest.NoBackground: "there is no background of pure noise to read σ from, so the darkest parts may come out too dark or too bright; -sigma gives it",
	suggest.HighFloor: "the dark ground is too even for the noise of one coil; if it is air, several coils were summed, " +
		"and -noise rician takes off their floor only roughly",
	suggest.Amplitudes: "the speckle looks like that of amplitudes, not intensities; the result is then about the mean amplitude, " +
		"and -looks would be some four times the sensor's; square the samples to get intensities",
	suggest.Decibels: "the data look like decibels or other logarithms, not intensities; leave out -noise speckle, or convert them to power first",
	suggest.Unlike:   "the channels differ in their noise, and share one estimate of it; denoise them apart for an unbiased result",
}

// RemarkOnLaw tells what is in doubt about Rician noise or speckle, or names the flag for data that clearly have either.
func RemarkOnLaw(f *picture.File, n tvpath.NoiseLevel) {
	switch {
	case n.Doubt == suggest.Decibels:
		if !slices.Contains(f.Warnings, doubts[n.Doubt]) {
			f.Warnf("%s", doubts[n.Doubt])
		}
	case doubts[n.Doubt] != "":
		f.Note(doubts[n.Doubt])
	case f.Kernel != nil: // which neither serves
	case tvpath.Noise(n.Resembles) == tvpath.Rician:
		f.Note("the background has the noise of a magnitude image, as in MRI, whose floor smoothing leaves; -noise rician takes it off")
	case tvpath.Noise(n.Resembles) == tvpath.Speckle:
		f.Note("the noise is in proportion to the brightness, as in radar and ultrasound; -noise speckle smooths dark and bright parts alike")
	}
}

// remarkOnNegatives tells what became of the samples below what the model allows.
func (t *Tally) remarkOnNegatives() {
	switch f, n := t.file, t.Draft.Clamped; {
	case n == 0:
	case f.Noise == tvpath.Rician:
		f.Warnf("%s taken as 0: magnitudes cannot be negative, so these may be real or phase data, which need no -noise rician", picture.Count(n, "negative sample"))
	case f.Noise == tvpath.Speckle && t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.Floor > 0 }):
		f.Warnf("%s taken as the faintest: intensities cannot be negative", picture.Count(n, "negative sample"))
	case f.Noise == tvpath.Speckle:
		f.Warnf("%s left out of the fit: intensities cannot be negative", picture.Count(n, "negative sample"))
	default:
		f.Warnf("%s below -offset clamped to zero counts", picture.Count(n, "sample"))
	}
}
