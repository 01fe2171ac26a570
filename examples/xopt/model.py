"""A stand-in for your own function: the beam size behind two quadrupoles."""

from __future__ import annotations


def evaluate(inputs: dict[str, float], floor: float = 1.0) -> dict[str, float]:
    q1, q2 = inputs["q1"], inputs["q2"]
    return {"size": floor + (q1 - 0.6) ** 2 + (q1 + q2) ** 2, "loss": abs(q2) / 2}
