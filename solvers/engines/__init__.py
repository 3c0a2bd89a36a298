"""Branch-and-cut for any model. Only `gurobi` and `scip` import those libraries."""
