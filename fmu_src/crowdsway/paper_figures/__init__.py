"""The paper's figures, recomputed."""
