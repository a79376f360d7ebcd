"""The ROS 2 nodes and the Gazebo client: the only package that imports rclpy."""
