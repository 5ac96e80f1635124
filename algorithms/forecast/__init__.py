"""Fault networks and smoothed seismicity as forecasts of where earthquakes will occur."""
