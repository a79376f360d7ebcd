"""What the launch files do. Only `crew`, `robot` and `simulation` import `launch`."""
