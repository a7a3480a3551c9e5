package report

import "example.com/exactpath/tvpath"

func (t *Tally) remarkOnHotPixels() {
	const several = 3
	if !t.file.HotPixels && t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.HotPixels >= several }) {
		t.file.Note("there are hot or dead pixels, which smoothing leaves; -hot-pixels fills them")
	}
}
