"""The Legendre transform, from a Lagrangian to its Hamiltonian."""
