// Package loops holds the kinds of loop that likelihoods are made of, for benchmarks.
package loops

import (
	"math"
	"math/rand/v2"
)

// All holds the loops by name.
var All = map[string]func() float64{
	"sum": sum, "logLik": logLik, "cholesky": cholesky, "fib": fib, "closure": closure, "kalman": kalman, "counts": counts,
	"agents": agents, "forward": forward, "stencil": stencil, "quadrature": quadrature,
}

func sum() float64 {
	s := 0.0
	for i := 0; i < 100000; i++ {
		s += float64(i) * 0.5
	}
	return s
}

func series(n int) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = math.Sin(float64(i))
	}
	return xs
}

func logLik() float64 {
	ll, sigma := 0.0, 1.5
	for _, x := range series(50000) {
		ll -= 0.5*x*x/(sigma*sigma) + math.Log(sigma)
	}
	return ll
}

func cholesky() float64 {
	const n = 80
	l := make([][]float64, n)
	for i := 0; i < n; i++ {
		l[i] = make([]float64, n)
		for j := 0; j <= i; j++ {
			s := math.Exp(float64(j-i) / 10)
			for k := 0; k < j; k++ {
				s -= l[i][k] * l[j][k]
			}
			if i == j {
				l[i][j] = math.Sqrt(s)
			} else {
				l[i][j] = s / l[j][j]
			}
		}
	}
	return l[n-1][n-1]
}

func fibonacci(n int) int {
	if n < 2 {
		return n
	}
	return fibonacci(n-1) + fibonacci(n-2)
}

func fib() float64 { return float64(fibonacci(22)) }

func closure() float64 {
	matern := func(lag float64, p []float64) float64 {
		r := math.Sqrt(3) * lag / p[0]
		return (1 + r) * math.Exp(-r)
	}
	s, p := 0.0, []float64{1000}
	for i := 0; i < 20000; i++ {
		s += matern(float64(i), p)
	}
	return s
}

type state struct{ Mean, Variance float64 }

func (s *state) update(x float64) float64 {
	s.Variance += 0.1
	gain, residual := s.Variance/(s.Variance+1), x-s.Mean
	s.Mean += gain * residual
	s.Variance *= 1 - gain
	return residual * residual
}

func kalman() float64 {
	s, total := &state{}, 0.0
	for _, x := range series(20000) {
		total += s.update(x)
	}
	return total
}

func counts() float64 {
	visits := map[int]int{}
	for i := 0; i < 50000; i++ {
		visits[i*i%1000]++
	}
	return float64(len(visits))
}

type agent struct{ x, y, heading float64 }

// agents moves 100 correlated random walkers that are drawn to their centre, for 200 steps.
func agents() float64 {
	random, herd := rand.New(rand.NewPCG(1, 2)), make([]agent, 100)
	var cx, cy float64
	for range 200 {
		var sx, sy float64
		for i := range herd {
			a := &herd[i]
			a.heading += 0.3 * random.NormFloat64()
			a.x += math.Cos(a.heading) + 0.01*(cx-a.x)
			a.y += math.Sin(a.heading) + 0.01*(cy-a.y)
			sx, sy = sx+a.x, sy+a.y
		}
		cx, cy = sx/100, sy/100
	}
	return math.Hypot(cx, cy)
}

// forward is the log-likelihood of a hidden Markov model with three states.
func forward() float64 {
	move := [3][3]float64{{0.8, 0.1, 0.1}, {0.2, 0.7, 0.1}, {0.1, 0.3, 0.6}}
	rates, alpha, ll := []float64{0.5, 1, 3}, [3]float64{1, 0, 0}, 0.0
	for t := range 10000 {
		var next [3]float64
		step, total := float64(t%17)/5, 0.0
		for j, rate := range rates {
			for i := range alpha {
				next[j] += alpha[i] * move[i][j]
			}
			next[j] *= rate * math.Exp(-rate*step)
			total += next[j]
		}
		for j := range next {
			alpha[j] = next[j] / total
		}
		ll += math.Log(total)
	}
	return ll
}

// stencil lets a density diffuse on a grid.
func stencil() float64 {
	const n = 100
	u, v := make([]float64, n*n), make([]float64, n*n)
	u[n*n/2+n/2] = 1
	for range 20 {
		for i := 1; i < n-1; i++ {
			for j := 1; j < n-1; j++ {
				k := i*n + j
				v[k] = u[k] + 0.2*(u[k-1]+u[k+1]+u[k-n]+u[k+n]-4*u[k])
			}
		}
		u, v = v, u
	}
	return u[n*n/2+n/2]
}

func simpson(f func(float64) float64, a, b, fa, fm, fb, tolerance float64) float64 {
	m := (a + b) / 2
	left, right := f((a+m)/2), f((m+b)/2)
	coarse, fine := (b-a)/6*(fa+4*fm+fb), (b-a)/12*(fa+4*left+2*fm+4*right+fb)
	if math.Abs(fine-coarse) < tolerance {
		return fine
	}
	return simpson(f, a, m, fa, left, fm, tolerance/2) + simpson(f, m, b, fm, right, fb, tolerance/2)
}

// quadrature integrates by Simpson's rule, halving each interval until it is exact enough.
func quadrature() float64 {
	f := func(x float64) float64 { return 1 / (1 + x*x) }
	return simpson(f, 0, 100, f(0), f(50), f(100), 1e-13)
}
