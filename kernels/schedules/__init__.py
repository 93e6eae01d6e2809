"""What the kernels of several problems need to know of schedules."""
