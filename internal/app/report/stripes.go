package report

// Stripes describes the offsets that -stripes removed.
type Stripes struct{}

// reportStripes fills in r's part, and makes the remarks.
func (t *Tally) reportStripes(r *Report) {}
