"""Reading rosbags, whole or damaged, with no ROS installed."""
