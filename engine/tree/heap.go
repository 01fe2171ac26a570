package tree

import "container/heap"

// leaf is a node in a queue. Among equal keys the oldest comes first.
type leaf struct {
	key  float64
	node int32
}

// queue is a heap with its lowest leaf first.
type queue []leaf

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(a, b int) { q[a], q[b] = q[b], q[a] }
func (q queue) Less(a, b int) bool {
	return q[a].key < q[b].key || q[a].key == q[b].key && q[a].node < q[b].node
}

func (q *queue) Push(l any) { *q = append(*q, l.(leaf)) }

// Pop leaves the leaf for pop to return, as boxing it would allocate.
func (q *queue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}

func (q *queue) pop() leaf {
	defer heap.Pop(q)
	return (*q)[0]
}

// tiers holds the leaves that can still be cut, by depth and value.
type tiers []queue

func (q *tiers) add(t *tree, i int32) {
	if !t.divisible(i) {
		return
	}
	n := &t.nodes[i]
	for int(n.depth) >= len(*q) {
		*q = append(*q, nil)
	}
	heap.Push(&(*q)[n.depth], leaf{n.value, i})
}
