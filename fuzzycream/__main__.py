from fuzzycream.cli import run

run()
