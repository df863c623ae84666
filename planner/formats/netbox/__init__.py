"""NetBox. The replies of its API are laid out like its CSV exports, so that one reader makes the plant of both."""
