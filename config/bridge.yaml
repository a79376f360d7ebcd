# Topics between ROS and Gazebo. The launch adds the world's services as arguments.
# /clock is not here: it would come at every physics step. The deployment node publishes it.

# Stamped, because the stamp says how far the controller has got, and so how far Gazebo may run.
- ros_topic_name: cmd_vel
  gz_topic_name: /model/carrier/cmd_vel
  ros_type_name: geometry_msgs/msg/TwistStamped
  gz_type_name: gz.msgs.Twist
  direction: ROS_TO_GZ

- ros_topic_name: odom
  gz_topic_name: /model/carrier/odometry
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS
  publisher_queue: 100

- ros_topic_name: ground_truth
  gz_topic_name: /model/carrier/ground_truth
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS
  publisher_queue: 100

# Localisation is perfect: the truth again, under the name that the controller steers by.
- ros_topic_name: pose
  gz_topic_name: /model/carrier/ground_truth
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS
  publisher_queue: 100
