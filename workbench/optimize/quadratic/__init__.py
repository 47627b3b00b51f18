"""The quadratic model that `cq` fits to past evaluations."""
