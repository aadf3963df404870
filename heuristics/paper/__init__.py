"""The paper's GA, tabu search and hybrid (section 3), kept faithful as baselines."""
