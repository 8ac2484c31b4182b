package chain

import "math"

// Shift is a period that the animal spent away from the range that it used otherwise.
type Shift struct {
	// The animal left after fix Left, and had arrived at fix Arrived. It stayed up to fix Until, which
	// is the number of fixes if it never came back.
	Left, Arrived, Until int

	Distance float64 // between the two centres, in metres
	Factor   float64 // by which one range for the whole track is larger than one about each centre
	Evidence float64 // above 1 if chance seldom gives a shift so clear
}

// Shift returns the period whose mean position differs most from that of the other fixes. It compares
// the difference with its standard error, which allows for the autocorrelation within each part.
func (f Fixes) Shift() (s Shift) {
	const mostSampled, coarse = 512, 8
	n := f.Len()
	m := min(n, mostSampled)
	if m < 30 {
		return s
	}
	index := func(k int) int { return k * n / m }
	some := Fixes{make([]float64, m), make([]float64, m), make([]float64, m)}
	for k := range m {
		some.X[k], some.Y[k] = f.X[index(k)], f.Y[index(k)]
	}
	mean, total := some.scatter()
	if !(total.determinant() > 1e-12*total.xx*total.yy) {
		return s
	}
	sums := make([]point, m+1)
	for k := range m {
		sums[k+1] = point{sums[k].x + some.X[k] - mean.x, sums[k].y + some.Y[k] - mean.y}
	}
	// explained is the share of the variance, along the shift, that a mean of its own for a to b explains.
	explained := func(a, b int) float64 {
		if least := max(m/40, 5); a < least || b-a < least || b > m {
			return 0
		}
		sum := point{sums[b].x - sums[a].x, sums[b].y - sums[a].y}
		return total.product(sum, sum) / float64((b-a)*(m-b+a))
	}
	from, to, best := 0, 0, 0.0
	try := func(a, b int) {
		share := explained(a, b)
		if b < m {
			share *= 0.9 // a return must earn its place
		}
		if share > best {
			from, to, best = a, b, share
		}
	}
	for a := 0; a < m; a += coarse {
		for b := m; b > a; b -= coarse {
			try(a, b)
		}
	}
	for k, a, b := 0, from-coarse, to-coarse; k < (2*coarse+1)*(2*coarse+1); k++ {
		try(a+k/(2*coarse+1), b+k%(2*coarse+1))
	}
	if best == 0 {
		return s
	}
	away, home := float64(to-from), float64(m-to+from)
	sum := point{sums[to].x - sums[from].x, sums[to].y - sums[from].y}
	for k := range m {
		weight := -1 / home
		if k >= from && k < to {
			weight = 1 / away
		}
		some.X[k], some.Y[k] = some.X[k]-mean.x-weight*sum.x, some.Y[k]-mean.y-weight*sum.y
	}
	share := explained(from, to)
	independent := some.independent()
	s = Shift{Left: index(from), Arrived: index(from), Until: index(to), Distance: math.Hypot(sum.x, sum.y) * (1/away + 1/home), Factor: 1 / math.Sqrt(max(1-share, 1e-12))}
	ofFew := float64(chanceShiftOfFew)
	if s.Factor < chanceFactor {
		ofFew *= 2
	}
	s.Evidence = (s.Factor*s.Factor - 1) * independent / (chanceShift + ofFew/(independent*independent))
	before, around := f.Slice(0, s.Left).middle()
	for s.Left--; s.Left > 0 && f.from(before, s.Left) > around.quantile(0.5); {
		s.Left--
	}
	after, within := f.Slice(s.Arrived, s.Until).middle()
	for s.Arrived < s.Until-1 && f.from(after, s.Arrived) > within.quantile(0.5) {
		s.Arrived++
	}
	if radius := max(around.quantile(0.5), within.quantile(0.5)); radius > 0 && s.Factor > 2 {
		s.Evidence = max(s.Evidence, math.Hypot(after.x-before.x, after.y-before.y)/radius/chanceSeparation)
	}
	return s
}

// The squared standard errors that the largest shift of a simulated resident stays under, 99 times
// in 100, are about chanceShift + chanceShiftOfFew/N² for N independent positions.
const chanceShift, chanceShiftOfFew = 33, 13_500

// A resident that crosses its range few times often seems to shift by a Factor up to chanceFactor,
// and seldom by more. So a shift below it needs more independent positions to count.
const chanceFactor = 3.3

// chanceSeparation is the limit that chance seldom passes for the distance between the parts of a Brownian motion, in their median
// radii. It finds a long migration, whose journey leaves few independent positions.
const chanceSeparation = 10

// independent returns how many independent positions would fix the mean, which is zero, as well as these.
// It sums their autocorrelations up to the first that is not positive.
func (f Fixes) independent() float64 {
	_, s := f.scatter()
	n, time := f.Len(), 1.0
	for lag := 1; lag < n/4; lag++ {
		var xx, xy, yy float64
		for i := lag; i < n; i++ {
			xx, xy, yy = xx+f.X[i]*f.X[i-lag], xy+f.X[i]*f.Y[i-lag]+f.Y[i]*f.X[i-lag], yy+f.Y[i]*f.Y[i-lag]
		}
		r := (s.yy*xx - s.xy*xy + s.xx*yy) / s.determinant() / float64(2*n)
		if !(r > 0) {
			break
		}
		time += 2 * r
	}
	return float64(n) / time
}
