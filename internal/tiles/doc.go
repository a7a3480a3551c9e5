// Package tiles denoises an image that does not fit in memory, alone or as one
// of many shards, and proves how close the result is to that of a whole solve.
//
// The proof rests on two facts about anisotropic total variation. The solution
// rises wherever the input rises, so solving a narrow strip twice, with the
// outside pulling up and then down as hard as it can, brackets the true solution
// along the strip's middle: a seam. And two solutions for the same samples differ
// most on the boundary, so the error of a tile is at most its error on the seams
// around it. Each tile is thus solved once, and only the strips are solved twice.
//
// Finished rows go to a shard file, stripe by stripe, and the output is written
// from there. A run without shards is the one shard of one.
package tiles
