// Package conformance has only tests. They run the whole loop on one small machine, whose problem file is
// put together from abilities: every pair of those, and random pairs of an ability and a fault.
package conformance
