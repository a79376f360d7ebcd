"""Plans, their checker and costs, and the planners."""
