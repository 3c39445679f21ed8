"""The folders of `measure`, `kappa` and `attenuation`."""
