"""The problem: deployments, targets, coverage and separation, point files."""
