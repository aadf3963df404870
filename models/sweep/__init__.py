"""The sweep: an exact dynamic program for one aisle with fixed flows. `docs/sweep-proof.md` gives the arguments."""
