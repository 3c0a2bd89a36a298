"""The questions that follow a first answer: foresight, explanations, comparisons and sweeps."""
