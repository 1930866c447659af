"""Where jobs run. Each place is a `concurrent.futures.Executor`, and knows no stage."""
