"""Driving a plan: the step executor and what it is made of. Nothing here needs ROS."""
