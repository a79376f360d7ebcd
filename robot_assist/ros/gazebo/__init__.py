"""The mission in Gazebo Harmonic: checking it, filling its world, and keeping it in step."""
