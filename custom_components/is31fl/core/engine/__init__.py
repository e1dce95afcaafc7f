"""Threads and bus time: starting and stopping chips, the worker, and each chip's schedule."""
