package chain

import "math"

// Close describes the fixes that follow the one before so soon that location error may outweigh the movement.
type Close struct {
	Fixes    []int
	Limit    float64 // the longest interval that counts as close, in seconds
	Interval float64 // their median interval

	// Roughness is that of the track over that of the track without them. It is 1 if few fixes would be left.
	Roughness float64

	// Suspect says that these steps are too fast or too jerky for a smooth path, which a rough path
	// could also explain. Noisy says that the rest of the track rules that out.
	Suspect, Noisy bool
}

// Close looks at the steps of a minute or less, and at those of up to ten minutes that are ten times
// shorter than the long intervals of the schedule.
func (f Fixes) Close() Close {
	n := f.Len()
	interval := func(i int) float64 { return f.T[i] - f.T[i-1] }
	long := sampleOf(n-1, func(i int) float64 { return interval(i + 1) }).quantile(0.95)
	c := Close{Limit: min(max(60, long/10), 600), Roughness: 1}
	var closeSpeeds, otherSpeeds float64 // summed squares
	for i := 1; i < n; i++ {
		if speed := f.Distance(i-1, i) / interval(i); interval(i) <= c.Limit {
			c.Fixes, closeSpeeds = append(c.Fixes, i), closeSpeeds+speed*speed
		} else {
			otherSpeeds += speed * speed
		}
	}
	if c.Fixes == nil {
		return c
	}
	c.Interval = sampleOf(len(c.Fixes), func(k int) float64 { return interval(c.Fixes[k]) }).quantile(0.5)
	smooth := false
	if count, others := float64(len(c.Fixes)), float64(n-1-len(c.Fixes)); others >= 10 {
		apart, pace := f.Without(c.Fixes), closeSpeeds/(otherSpeeds/others)
		smooth, c.Roughness = apart.keepsHeading(), f.Roughness()/apart.Roughness()
		c.Suspect = pace > 1.5*count+math.Sqrt(others)
		c.Noisy = smooth && pace > 10*count+3*math.Sqrt(others) ||
			c.Roughness > 1+(0.8+2.7*math.Sqrt(count/float64(n)))/math.Sqrt(others)+5/others
	}
	// Location error makes each step undo a part of the one before, and each change of velocity likewise.
	var steps, turns correlation
	var velocity, change point
	run := 0
	for k, i := range c.Fixes {
		if run++; k > 0 && c.Fixes[k-1] != i-1 {
			run = 1
		}
		now := point{(f.X[i] - f.X[i-1]) / interval(i), (f.Y[i] - f.Y[i-1]) / interval(i)}
		turn := point{now.x - velocity.x, now.y - velocity.y}
		if run >= 2 {
			steps.add(velocity, now)
		}
		if run >= 3 {
			turns.add(change, turn)
		}
		velocity, change = now, turn
	}
	c.Noisy = c.Noisy || steps.below(-0.02, 4) && f.rangesBeyond(c.Fixes) || smooth && turns.below(0.1, 2)
	c.Suspect = c.Suspect || c.Noisy || turns.below(0.1, 1)
	return c
}

// rangesBeyond reports whether the track is much wider than the steps to some fixes. If it is not, the
// edge of the range turns those steps back, just as location error does.
func (f Fixes) rangesBeyond(fixes []int) bool {
	_, distances := f.middle()
	return distances.high() > 5*sampleOf(len(fixes), func(k int) float64 { return f.Distance(fixes[k]-1, fixes[k]) }).quantile(0.5)
}

// keepsHeading reports whether successive steps clearly tend to point the same way.
func (f Fixes) keepsHeading() bool {
	var reversals correlation
	for i := 2; i < f.Len(); i++ {
		reversals.add(point{f.X[i-2] - f.X[i-1], f.Y[i-2] - f.Y[i-1]}, point{f.X[i] - f.X[i-1], f.Y[i] - f.Y[i-1]})
	}
	return reversals.below(0, 3)
}

// correlation is the mean cosine of the angle between pairs of vectors, which no long one can dominate.
type correlation struct{ sum, count float64 }

func (c *correlation) add(a, b point) {
	if size := math.Sqrt((a.x*a.x + a.y*a.y) * (b.x*b.x + b.y*b.y)); size > 0 {
		c.sum, c.count = c.sum+(a.x*b.x+a.y*b.y)/size, c.count+1
	}
}

// below reports whether it lies so many standard errors under a value.
func (c correlation) below(value, errors float64) bool {
	return c.count >= 10 && c.sum/c.count < value-errors*math.Sqrt(0.5/c.count)
}
