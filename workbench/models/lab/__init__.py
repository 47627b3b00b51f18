"""Hot-wire, hot-plate and hot-ball experiments."""
