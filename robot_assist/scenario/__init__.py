"""What users ask for: described, range-checked parameters, and the plan they lead to."""
