package journal

// Position is where the machine was read to stand, if that is not where it was last sent: X, Why.
// With an ID it closes that move, which then has no result.
const Position Kind = "position"
