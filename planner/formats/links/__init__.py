"""Links, from the records of any format: their routers, their routes, and the topologies that they make."""
