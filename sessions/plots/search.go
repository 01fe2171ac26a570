package plots

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
)

// drawTree returns the method's tree with its values, bounds and beliefs in the user's signs.
func drawTree(ctx context.Context, method engine.Method, objective engine.Objective) (*engine.Tree, error) {
	viewer, ok := engine.As[engine.TreeViewer](method)
	if !ok {
		return nil, nil
	}
	source, err := viewer.Tree(ctx)
	if source == nil || err != nil {
		return nil, err
	}
	tree := *source
	tree.Nodes = slices.Clone(tree.Nodes)
	for i := range tree.Nodes {
		node := &tree.Nodes[i]
		node.Value, node.Bound = objective.Orient(node.Value), objective.Orient(node.Bound)
	}
	c := &tree.Choice
	for _, value := range []*float64{&c.Value, &c.Rival, &c.Bound, &c.Record, &c.Belief.Mean} {
		*value = objective.Orient(*value)
	}
	return &tree, nil
}

// drawEmbedding returns the method's embedding with its values in the user's signs.
func drawEmbedding(method engine.Method, objective engine.Objective) *engine.Embedding {
	embedder, ok := engine.As[engine.Embedder](method)
	if !ok {
		return nil
	}
	source := embedder.Embedding()
	if source == nil {
		return nil
	}
	embedding := *source
	embedding.Points = slices.Clone(embedding.Points)
	for i := range embedding.Points {
		embedding.Points[i].Y = objective.Orient(embedding.Points[i].Y)
	}
	return &embedding
}
