"""Who does the runs: this process, a child of a worker, and the nights that queue them."""
