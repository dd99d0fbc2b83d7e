"""The modules of tst/bench."""
