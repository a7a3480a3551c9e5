package pivot

// What counts as right, and what as rounding. All are relative.
const (
	// Accuracy is the error up to which an optimality condition holds.
	Accuracy = 1e-9
	// Rounding is the share of a vector's largest entry that any entry may be off by:
	// about a thousand roundings, as a long sum gathers.
	Rounding = 1e-13
	// Visible is the change in x from which a correction is a point of the path.
	Visible = 1e-7
	// lastDigits is what rounding x alone does to a value, over its terms.
	lastDigits = 1e-15
	// solveNoise is the error of one product or solve with an orthogonal basis.
	solveNoise = 1e-14
	// levelRay is the slope, over the gradient's size, below which a ray does not descend.
	levelRay = 1e-12
	// flatCurvature is a curvature, over H's largest, that a direction's own error of
	// Accuracy can cause.
	flatCurvature = 1e-18
)

// The floors and caps of the sizes that errors are measured against.
const (
	// cancellation is by how much terms may exceed their sum, and still excuse its error.
	cancellation = 100
	// gapAllowance is there because the duality gap adds up every row's error.
	gapAllowance = 10
	// excusedSize caps the size of x that excuses a violation, over a small size of x,
	// and hugeSize caps it in the caller's units.
	excusedSize, hugeSize = 1e6, 1e7
	// leastGradient is the share of H times a small x that a vanishing gradient counts as.
	leastGradient = 1e-4
	// leastTerm is the share of the gradient that a vanishing entry of it counts as.
	leastTerm = 1e-3
	// curvatureShare discounts Model.curvatureBound, which is an upper bound and seldom near.
	curvatureShare = 1e-2
	// leastSize keeps a tolerance, and its square, from being zero.
	leastSize = 1e-100
)

// Pivots.
const (
	// leastPivot is the smallest relative pivot that the sweep operator takes. It loses
	// as many digits, which one refinement restores.
	leastPivot = 1e-6
	// leastExchange is the smallest relative pivot on which two rows change places.
	leastExchange = 1e-10
	// dependence is the sine of the angle at which a row lies in the active rows' span.
	// Leaving it out then errs by less than Accuracy.
	dependence = 1e-10
	// forcedDependence is the same for a row already known to be independent.
	forcedDependence = dependence / 1e4
	// leastVirtual keeps the virtual slacks of a tie apart, in tolerances.
	leastVirtual = 1e-3
)

// Iterative refinement and refactorisation.
const (
	// correctEvery is the most steps between corrections, each of which costs about one.
	correctEvery = 64
	// A residual, in tolerances, needs no round of refinement below negligibleResidual,
	// and no further one below refinedResidual.
	negligibleResidual, refinedResidual = 1e-3, 0.1
	// A sound system shrinks a residual by these in a round. One that does not is rebuilt.
	sweepGain, nullSpaceGain = 1e-8, 1e-5
	// maxDrift is how fast an active row may seem to move, over x's speed, before a rebuild.
	maxDrift = 1e-10
)
