"""From seismograms to κ, attenuation and site terms. docs/records.md explains the methods."""
