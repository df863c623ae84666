"""Traffic demands: from lists, matrices and other tools' files to the routers of a topology."""
