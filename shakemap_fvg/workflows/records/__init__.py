"""The commands `measure`, `kappa` and `attenuation`."""
