"""Laser ball bar surveys: where a machine's tool stood, by trilateration from three sockets."""
