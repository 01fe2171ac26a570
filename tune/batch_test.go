package tune_test

import (
	"errors"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/vernier/vernier/tune"
)

func TestABatchOutlastsItsTunerAndIsAnsweredInAnyOrder(t *testing.T) {
	problem, err := tune.NewProblem(mixture(1, 0))
	must(t, err)
	options := tune.Options{Budget: 10, Batch: 4, Journal: filepath.Join(t.TempDir(), "run.jsonl")}
	tuner, err := tune.Open(t.Context(), problem, options)
	must(t, err)
	first, err := tuner.AskBatch(t.Context())
	must(t, errors.Join(err, tuner.Close()))
	tuner, err = tune.Open(t.Context(), problem, options)
	must(t, err)
	defer tuner.Close()
	var sizes []int
	for {
		batch, err := tuner.AskBatch(t.Context())
		if errors.Is(err, tune.ErrDone) {
			break
		}
		must(t, err)
		if sizes == nil && !reflect.DeepEqual(batch, first) {
			t.Errorf("the batch %v came back as %v", first, batch)
		}
		sizes = append(sizes, len(batch))
		for _, q := range slices.Backward(batch) {
			must(t, tuner.Tell(q.ID, tune.Readings{"y": taste(t, q.X)}))
		}
	}
	if !slices.Equal(sizes, []int{4, 4, 2}) {
		t.Errorf("the batches had the sizes %v", sizes)
	}
}

func TestABatchIsRefusedWhereOrderMatters(t *testing.T) {
	if _, err := tune.Open(t.Context(), bowl(t, 1), tune.Options{Batch: 2}); err == nil {
		t.Error("a batch was allowed")
	}
}
