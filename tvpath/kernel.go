package tvpath

import "example.com/exactpath/internal/engine/blur"

// GaussianVolumeKernel returns a Gaussian blur for a volume, as values for [Settings.Blur] and
// [Settings.BlurSlices]. Its standard deviations are xy pixels and z slices; z may be 0.
func GaussianVolumeKernel(xy, z float64) (kernel *Kernel, slices int, err error) {
	k, err := blur.GaussianVolume(xy, z)
	if kernel, err = flatKernel(k, err); err != nil {
		return nil, 0, err
	}
	return kernel, max(k.Slices, 1), nil
}
