package tree

// leaf is a node in a queue. Among equal keys the oldest comes first.
type leaf struct {
	key  float64
	node int32
}

func (a leaf) before(b leaf) bool { return a.key < b.key || a.key == b.key && a.node < b.node }

// heap keeps its lowest leaf first. Unlike container/heap it does not allocate for each push, and its
// four branches share a cache line.
type heap []leaf

const branches = 4

func (h *heap) push(l leaf) {
	*h = append(*h, l)
	q, i := *h, len(*h)-1
	for ; i > 0 && l.before(q[(i-1)/branches]); i = (i - 1) / branches {
		q[i] = q[(i-1)/branches]
	}
	q[i] = l
}

func (h *heap) pop() leaf {
	q, last := *h, len(*h)-1
	top := q[0]
	*h = q[:last]
	if last > 0 {
		h.sink(0, q[last])
	}
	return top
}

// sink puts l at position i or below it.
func (h heap) sink(i int, l leaf) {
	for first := i*branches + 1; first < len(h); first = i*branches + 1 {
		lowest := first
		for k := first + 1; k < min(first+branches, len(h)); k++ {
			if h[k].before(h[lowest]) {
				lowest = k
			}
		}
		if !h[lowest].before(l) {
			break
		}
		h[i], i = h[lowest], lowest
	}
	h[i] = l
}

// reorder restores the order after the keys have changed.
func (h heap) reorder() {
	for i := min(len(h)/branches, len(h)-1); i >= 0; i-- {
		h.sink(i, h[i])
	}
}

// tiers holds the leaves that can still be cut, by depth and value.
type tiers []heap

func (q *tiers) add(t *tree, i int32) {
	if !t.divisible(i) {
		return
	}
	n := &t.nodes[i]
	for int(n.depth) >= len(*q) {
		*q = append(*q, nil)
	}
	(*q)[n.depth].push(leaf{n.value, i})
}
