package regress

// The distributions that models of steps and turns take, beside [Gamma]. [Regress] takes none of them.
const (
	Exponential   Family = "exponential"    // step lengths
	Weibull       Family = "Weibull"        // step lengths
	LogNormal     Family = "log-normal"     // step lengths
	VonMises      Family = "von Mises"      // turns
	WrappedCauchy Family = "wrapped Cauchy" // turns, with a sharper peak and heavier tails
)
