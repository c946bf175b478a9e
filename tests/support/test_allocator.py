import subprocess
import sys


def test_a_scan_is_the_same_with_the_allocators_settings(cli, toy):
    """Only a command that has the process to itself makes them."""
    arguments = "scan", toy.fasta, "--model", "human", "--all"
    done = subprocess.run([sys.executable, "-m", "splicesite", *arguments], capture_output=True, text=True, check=True)
    assert done.stdout == cli(*arguments).out and done.stdout.count("\n") > 1000
