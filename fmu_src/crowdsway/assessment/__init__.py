"""From a case to a verdict: guide checks, ensembles and the remedy."""
