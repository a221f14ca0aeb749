# For `pedrun calibrate`: the parameters of bottleneck.yaml, fitted to 1.9 /s per metre of width.
# The flows of Seyfried et al. 2009 and Liddle et al. 2009 lie near that line. Standing bodies stay
# as published, and the limits keep the fit from buying flow with overlap.
name: calibrate-bottleneck
model: {type: gcfm}
parameters:
  tau: [0.1, 0.3]
  eta: [0.35, 0.9]
  wall_eta: [0.1, 0.4]
  tau_a: [0.02, 0.2]
  cutoff: [0.3, 0.7]
targets:
  - name: 1.9 per metre
    scenario: {scenario: {type: bottleneck}, time: {limit: 100}}
    tolerance: 0.05
    values: {0.8: 1.52, 1.0: 1.9, 1.2: 2.28, 1.6: 3.04, 2.0: 3.8, 2.5: 4.75}
limits: {overlap: 0.06, overlap_max: 0.4, wall_contacts: 50}
budget: 280
replicates: 2
seed: 1
