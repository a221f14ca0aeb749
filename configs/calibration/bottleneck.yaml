# For `pedrun calibrate`: the parameters of bottleneck.yaml, fitted to 1.9 /s per metre of width and
# to the density in front of the door. The flows of Seyfried et al. 2009 and Liddle et al. 2009 lie
# near that line. A standing body is 0.26 m deep and 0.36 to 0.42 m wide. The limits keep the fit from buying
# flow with overlap or with people who shake.
name: calibrate-bottleneck
model: {type: gcfm, a_min: 0.13, b_min: 0.18, wall_eta: 0.1, cutoff: 0.3, max_force_ratio: 5}
parameters:
  tau: [0.19, 0.29]
  eta: [0.7, 1.0]
  tau_a: [0.08, 0.17]
  b_max: [0.18, 0.21]
targets:
  - name: 1.9 per metre
    scenario: {scenario: {type: bottleneck}, time: {limit: 100}}
    tolerance: 0.05
    weight: 2
    values: {0.8: 1.52, 0.9: 1.71, 1.0: 1.9, 1.2: 2.28, 1.4: 2.66, 1.6: 3.04, 1.8: 3.42, 2.0: 3.8,
             2.2: 4.18, 2.5: 4.75}
  # Its usual tolerance is 25 %. With that, the fit ends at the very edge of it.
  - {experiment: liddle_density, tolerance: 0.15, hold_out: [1.6, 2.0]}
  - {experiment: liddle_flow, weight: 0}
limits: {overlap_max: 0.2, oscillation_share: 0.03}
budget: 96
check_replicates: 3
seed: 1
