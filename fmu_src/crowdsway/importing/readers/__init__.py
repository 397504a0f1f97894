"""One reader for each FE package. A reader adds what a file says to the `Export`, and no more."""
