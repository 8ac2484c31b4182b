package chain

// Rate is a period, from fix From up to To, in which the tag kept about one interval, in seconds.
type Rate struct {
	From, To int
	Interval float64
}

// Schedule cuts the track wherever the usual interval changes by a factor of over 1.8, and stays so.
// The usual interval of a stretch of fixes is that of its longer steps, so that bursts do not count.
func (f Fixes) Schedule() (rates []Rate) {
	const change, burst = 1.8, 60
	n := f.Len()
	var steps []int // the fixes that begin a step longer than those of a burst
	for i := range n - 1 {
		if f.T[i+1]-f.T[i] > burst {
			steps = append(steps, i)
		}
	}
	if len(steps) < 30 && 2*len(steps) < n {
		steps = steps[:0]
		for i := range n - 1 {
			steps = append(steps, i)
		}
	}
	stretches := min(max(len(steps)/24, 1), 200)
	usual := make([]float64, stretches)
	for k := range usual {
		some := steps[k*len(steps)/stretches : (k+1)*len(steps)/stretches]
		usual[k] = sampleOf(len(some), func(j int) float64 { return f.T[some[j]+1] - f.T[some[j]] }).quantile(0.5)
	}
	rates = []Rate{{0, n, sampleOf(min(3, stretches), func(k int) float64 { return usual[k] }).quantile(0.5)}}
	for k := 1; k+2 < stretches; k++ {
		now := &rates[len(rates)-1]
		next := sampleOf(3, func(j int) float64 { return usual[k+j] })
		if next[0] > change*now.Interval || change*next[2] < now.Interval {
			now.To = steps[k*len(steps)/stretches]
			rates = append(rates, Rate{now.To, n, next[1]})
		}
	}
	return rates
}
