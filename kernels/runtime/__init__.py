"""What every kernel runs on: stopping, memory, threads and small containers."""
