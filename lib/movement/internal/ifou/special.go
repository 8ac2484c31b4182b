package ifou

import "math"

// negligible is the size of a series' term, beside its sum, that no longer changes it.
const negligible = 1e-17

// fadedPower returns ∫₀¹ exp(−x·(1 − u))·uᵃ du, which is ₁F₁(1; a + 2; −x)/(a + 1), for a > −1 and
// x ≥ 0. Where x is large, a must be small.
func fadedPower(a, x float64) float64 {
	if x > 42 { // the asymptotic series, whose least term is near exp(−x)
		sum, term := 1.0, 1.0
		for k := 0.0; k < 42 && math.Abs(term) > negligible; k++ {
			term *= (k - a) / x
			sum += term
		}
		return sum / x
	}
	sum, power := 1/(a+1), 1.0
	for k := 1.0; power > negligible*sum; k++ {
		power *= x / k
		sum += power / (a + 1 + k)
	}
	return math.Exp(-x) * sum
}

// upperFraction returns exp(x)·Γ(a, x)/xᵃ, whose factors overflow apart, for 1 ≤ a ≤ 3 and x ≥ 1.
func upperFraction(a, x float64) float64 {
	tail := 0.0
	for k := math.Ceil(100/x) + 10; k > 0; k-- { // Legendre's continued fraction, from its far end
		tail = k * (k - a) / (x + 2*k + 1 - a - tail)
	}
	return 1 / (x + 1 - a - tail)
}

// lowerSeries returns exp(x)·∫₀¹ exp(−xu)·u^(a−1) du, as the sum of xᵏ/(a·(a + 1)…(a + k)).
func lowerSeries(a, x float64) float64 {
	sum, term := 1/a, 1/a
	for k := 1.0; term > negligible*sum; k++ {
		term *= x / (a + k)
		sum += term
	}
	return sum
}

// evenSeries returns the sum of x²ᵏ/((a + 1)·(a + 2)…(a + 2k + order)), for order 1 or 2.
func evenSeries(a, order, x float64) float64 {
	term := 1 / (a + 1)
	if order == 2 {
		term /= a + 2
	}
	sum := term
	for last := a + order; term > negligible*sum; last += 2 {
		term *= x * x / ((last + 1) * (last + 2))
		sum += term
	}
	return sum
}
