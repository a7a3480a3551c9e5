package tvpath

import "example.com/exactpath/internal/suggest"

// keepEvents lowers the suggested weights until the edges between frames pull by at most the noise's σ.
// The least error would flatten time, since events are few. At that pull, one of n frames loses about 2σ/n of its height.
func (m setup) keepEvents(sug *Suggestion) {
	for k := 0; m.KeepEvents && m.solved.FindZWeight && k < len(sug.ZWeights); k++ {
		level := sug.Planes[k]
		most := level.Sigma
		if level.Gain > 0 { // whose ρ is a share of the brightness
			most = level.Gain / level.Sigma
		}
		if rho := sug.Rho * sug.Ratios[k]; k > 0 && m.Color != Separate {
			sug.ZWeights[k] = sug.ZWeights[0]
		} else if rho*sug.ZWeights[k] > most {
			sug.ZWeights[k] = suggest.ThreeDigits(most / rho)
		}
	}
}
