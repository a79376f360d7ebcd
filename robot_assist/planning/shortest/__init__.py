"""The shortest planner: exact on a line and on small cases, annealing elsewhere."""
