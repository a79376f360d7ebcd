<?xml version="1.0"?>
<!-- The carrier, for Gazebo and RViz. robot_assist/simulation/carrier.py has the same figures. -->
<robot name="carrier">
  <material name="body"><color rgba="0.25 0.3 0.4 1"/></material>
  <material name="rubber"><color rgba="0.1 0.1 0.1 1"/></material>
  <material name="tray"><color rgba="0.9 0.9 0.9 1"/></material>

  <!-- On the ground, midway between the wheels. The mass is low and behind the axle, so that the
       carrier stays on its caster when it brakes. -->
  <link name="base_link">
    <inertial>
      <origin xyz="-0.05 0 0.07"/>
      <mass value="6"/>
      <inertia ixx="0.05" iyy="0.08" izz="0.12" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.05 0 0.12"/>
      <geometry><box size="0.4 0.3 0.1"/></geometry>
      <material name="body"/>
    </visual>
    <collision>
      <origin xyz="-0.05 0 0.12"/>
      <geometry><box size="0.4 0.3 0.1"/></geometry>
    </collision>
  </link>

  <!-- The origin is the middle of the tray's floor. -->
  <link name="tray">
    <visual>
      <origin xyz="0 0 -0.005"/>
      <geometry><box size="0.3 0.26 0.01"/></geometry>
      <material name="tray"/>
    </visual>
  </link>
  <joint name="tray_joint" type="fixed">
    <parent link="base_link"/>
    <child link="tray"/>
    <origin xyz="-0.05 0 0.18"/>
  </joint>

  <!-- Wheels collide as spheres. A cylinder touches at its rims, which spoils odometry in turns. -->
  <link name="left_wheel">
    <inertial>
      <mass value="0.5"/>
      <inertia ixx="0.0013" iyy="0.0013" izz="0.0013" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.08" length="0.04"/></geometry>
      <material name="rubber"/>
    </visual>
    <collision><geometry><sphere radius="0.08"/></geometry></collision>
  </link>
  <joint name="left_wheel_joint" type="continuous">
    <parent link="base_link"/>
    <child link="left_wheel"/>
    <origin xyz="0 0.18 0.08"/>
    <axis xyz="0 1 0"/>
  </joint>

  <link name="right_wheel">
    <inertial>
      <mass value="0.5"/>
      <inertia ixx="0.0013" iyy="0.0013" izz="0.0013" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.08" length="0.04"/></geometry>
      <material name="rubber"/>
    </visual>
    <collision><geometry><sphere radius="0.08"/></geometry></collision>
  </link>
  <joint name="right_wheel_joint" type="continuous">
    <parent link="base_link"/>
    <child link="right_wheel"/>
    <origin xyz="0 -0.18 0.08"/>
    <axis xyz="0 1 0"/>
  </joint>

  <link name="caster">
    <inertial>
      <mass value="0.1"/>
      <inertia ixx="0.00005" iyy="0.00005" izz="0.00005" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <geometry><sphere radius="0.035"/></geometry>
      <material name="rubber"/>
    </visual>
    <collision><geometry><sphere radius="0.035"/></geometry></collision>
  </link>
  <joint name="caster_joint" type="fixed">
    <parent link="base_link"/>
    <child link="caster"/>
    <origin xyz="-0.21 0 0.035"/>
  </joint>
  <gazebo reference="caster"><mu1>0</mu1><mu2>0</mu2></gazebo>

  <gazebo>
    <plugin filename="gz-sim-diff-drive-system" name="gz::sim::systems::DiffDrive">
      <left_joint>left_wheel_joint</left_joint>
      <right_joint>right_wheel_joint</right_joint>
      <wheel_separation>0.36</wheel_separation>
      <wheel_radius>0.08</wheel_radius>
      <max_linear_velocity>2</max_linear_velocity>
      <min_linear_velocity>-2</min_linear_velocity>
      <max_angular_velocity>4</max_angular_velocity>
      <min_angular_velocity>-4</min_angular_velocity>
      <max_linear_acceleration>3</max_linear_acceleration>
      <min_linear_acceleration>-3</min_linear_acceleration>
      <max_angular_acceleration>10</max_angular_acceleration>
      <min_angular_acceleration>-10</min_angular_acceleration>
      <topic>/model/carrier/cmd_vel</topic>
      <odom_topic>/model/carrier/odometry</odom_topic>
      <odom_publish_frequency>20</odom_publish_frequency>
      <frame_id>odom</frame_id>
      <child_frame_id>base_link</child_frame_id>
    </plugin>
    <plugin filename="gz-sim-odometry-publisher-system" name="gz::sim::systems::OdometryPublisher">
      <odom_topic>/model/carrier/ground_truth</odom_topic>
      <odom_publish_frequency>20</odom_publish_frequency>
      <odom_frame>map</odom_frame>
      <robot_base_frame>base_link</robot_base_frame>
    </plugin>
  </gazebo>
</robot>
