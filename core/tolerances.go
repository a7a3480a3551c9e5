package core

// The thresholds of every path. Those of the pivots are in package pivot.
const (
	// tolerance is the relative size below which a slack counts as zero: far below
	// pivot.Accuracy, and above what the updates between two corrections gather.
	tolerance = 1e-12
	// proofReach is how far, in sizes of x, a proof of infeasibility must reach.
	proofReach = 1e8
	// stalledProofReach is enough for a path whose ρ has grown too large to follow.
	stalledProofReach = 1e5
	// tiny keeps a divisor from being zero.
	tiny = 1e-300
)

// Those of the integration.
const (
	// stepError is the relative error of a step, and dip the margin that it calls for.
	stepError = 1e-9
	dip       = 10 * stepError
	// leastScale is the share of its vector's size on which a smaller entry is measured,
	// since one that passes through zero has no size of its own.
	leastScale = 1e-2
	// firstStep is the least first step, over ρ. Close events would otherwise make it vanish.
	firstStep = 1e-6
	// maxArcSteps ends a segment that creeps towards a singularity.
	maxArcSteps = 2000
	// sameMultipliers is the change, over ρ, beyond which a correction has traded them.
	sameMultipliers = 1e-6
	// leastRho begins the search for a ρ that holds the constraints, if the gradient is
	// zero. By greatestRho its square is near overflow, and the search ends.
	leastRho, greatestRho = 1e-8, 1e100
)

// Those of Newton's method. Steps are relative to x.
const (
	// maxNewtonSteps allows for linear convergence where the Hessian is singular.
	maxNewtonSteps = 300
	// flatStep is a step small enough to stop at, once the conditions hold to rounding.
	flatStep = 1e-6
	// fullStep is a step so short that convergence is quadratic, and needs no search.
	fullStep = 1e-3
	// smallVariable is the share of the largest variable that a smaller one counts as.
	smallVariable = 1e-3
	// damping is Levenberg's term, which bounds a step to a million sizes of x.
	damping = 1e-6
	// armijo is the share of the predicted fall that a step must bring.
	armijo = 1e-4
	// shortestStep ends a line search. A flat Hessian can overshoot by nearly as much.
	shortestStep = 1e-30
)

// Those of the ridge, judged each time that it has faded tenfold.
const (
	// The program is unbounded if x has grown by runaway, and the objective still falls by
	// steadyFall of its last fall. Towards a finite infimum, the falls would shrink.
	runaway, steadyFall = 1e13, 0.9
	// Proximal steps take over once the ridge is fadedRidge of its first size, and x has
	// moved by less than atRest of its own.
	fadedRidge, atRest = 1e-4, 1e-3
	// leastRidge is the share of its first size at which x is taken never to come to rest.
	leastRidge = 1e-40
	// maxProximalSteps, which each quarter the ridge, take it about as low.
	maxProximalSteps = 60
)
