package engine

// Embedder is a method that searches a linear embedding. Find it with As.
type Embedder interface {
	// Embedding describes the embedding of the last proposal. It is nil if no knob can move.
	Embedding() *Embedding
}

// Embedding is an embedding seen along its first two axes (ALEBO paper, Figure S4).
type Embedding struct {
	// Size is its dimension, and Knobs the number of knobs that it moves.
	Size, Knobs int
	// Number says which of Count interleaved embeddings this is, from 1.
	Number, Count int
	// Outline is the section through the centre of the region searched, as a polygon: ALEBO's
	// polytope, or a box. Unclipped is the part of it where no knob is clipped.
	Outline, Unclipped [][2]float64
	// Axes holds, for each of the two, how far a unit step moves each free knob from the middle of
	// its range, in half ranges. The second is nil if there is only one.
	Axes [2][]float64
	// Points are projected onto the section, oldest first, so some may fall outside the outline.
	Points []EmbeddedPoint
	// Off counts the results that lie on no embedding.
	Off int
	// ClippedPoints is the share of points with a clipped knob, and ClippedKnobs the share of all
	// their knobs that are clipped. Both cover all the embeddings of the run.
	ClippedPoints, ClippedKnobs float64
}

// EmbeddedPoint is a result that lies on an embedding.
type EmbeddedPoint struct {
	At [2]float64
	// Y is the value to minimise; NaN if the measurement failed.
	Y                 float64
	Feasible, Clipped bool
}
