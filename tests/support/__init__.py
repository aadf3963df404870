"""What tests share: cases with known optima, tiny random shops, and enumeration."""
