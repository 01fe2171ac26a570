package cli

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/vernier/vernier/sessions/record"
)

// registerConfirm adds the flag, which leaves pairs nil unless it is given.
func registerConfirm(cmd *cobra.Command, pairs **int) {
	cmd.Flags().Func("confirm", "spend the end of the budget on `N` fresh pairs of the best point and the start; 0 for none", func(text string) error {
		n, err := strconv.Atoi(text)
		if err != nil || n != 0 && (n < record.LeastPairs || n > record.MostPairs) {
			return fmt.Errorf("use a number of pairs from %d to %d, or 0 for none", record.LeastPairs, record.MostPairs)
		}
		*pairs = &n
		return nil
	})
}

func describeConfirm(pairs int) string {
	if pairs == 0 {
		return ""
	}
	return fmt.Sprintf("with %d fresh pairs of the best point and the start", pairs)
}
