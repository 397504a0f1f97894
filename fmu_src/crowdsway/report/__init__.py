"""Drawing and wording: plots, pages and tables of results that were computed elsewhere."""
