"""Thin a robot's pose graph: keep all the odometry, and the loop closures that matter most.

The script writes a small g2o file, keeps a tenth of its loop closures, and compares that choice
with keeping the most precise ones. It leaves poses.g2o and thinned.g2o in the current folder.
"""

from pathlib import Path

import numpy as np

import algconn

ROWS = 12
POSES_PER_ROW = 30

# The robot sweeps a field back and forth. Odometry joins each pose to the next, and a loop closure
# joins a pose to the one beside it in the row before.
poses = ROWS * POSES_PER_ROW
rng = np.random.default_rng(0)
odometry = [(pose, pose + 1, 100) for pose in range(poses - 1)]
closures = []
for pose in range(POSES_PER_ROW, poses):
    steps_since_turn = pose % POSES_PER_ROW
    if steps_since_turn > 0:
        neighbour = pose - 2 * steps_since_turn - 1
        closures.append((neighbour, pose, int(rng.integers(50, 150))))

# A vertex record gives a pose's place, which algconn uses only for pictures.
records = []
for pose in range(poses):
    row, step = divmod(pose, POSES_PER_ROW)
    column = step if row % 2 == 0 else POSES_PER_ROW - 1 - step
    records.append(f"VERTEX_SE2 {pose} {column} {2 * row} 0\n")

# An edge record has two poses, a measurement, and the upper triangle of an information matrix.
# algconn takes the last entry, the precision of the rotation, as the weight.
records += [f"EDGE_SE2 {u} {v} 0 0 0 1 0 0 1 0 {weight}\n" for u, v, weight in odometry + closures]
Path("poses.g2o").write_text("".join(records))

# In a g2o file, the odometry is the base graph and the loop closures are the candidates. The preset
# slam gives up some λ₂ for a lower effective resistance, which makes the map more accurate.
result = algconn.augment("poses.g2o", "10%", config="slam")
result.write("thinned.g2o")

most_precise = sorted(closures, key=lambda closure: closure[2])[-result.k :]
baseline = algconn.connectivity(algconn.Graph(odometry + most_precise))

print(f"kept {len(result.edges)} of {len(closures)} loop closures")
print(f"lambda2 of the odometry alone: {result.lambda2_before:.3f}")
print(f"lambda2 with the most precise closures: {baseline.lambda2:.3f}")
print(f"lambda2 with algconn's closures: {result.lambda2:.3f}")
print(f"upper bound for any {result.k} closures: {result.upper_bound:.3f}")
print(f"mean resistance of the odometry alone: {result.resistance_before:.4f}")
print(f"mean resistance with algconn's closures: {result.resistance:.4f}")
