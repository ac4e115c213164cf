"""Jobs in progress: starting, opening and evaluating them."""
