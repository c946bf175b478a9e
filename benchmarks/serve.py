"""The local page under load: one answer's time, then 20 clients at once. It reads memory from Linux's /proc."""

import gzip
import re
import statistics
import subprocess
import sys
import time
from argparse import ArgumentParser
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from urllib.parse import urlencode, urlsplit

N_CLIENTS = 20


def ask(address: str, query: str) -> float | None:
    """The seconds that an answer took, or None for an error."""
    started, connection = time.perf_counter(), HTTPConnection(address, timeout=60)
    try:
        connection.request("GET", "/?" + urlencode({"q": query}))
        response = connection.getresponse()
        is_answer = response.status == 200 and b"Read as 1 variant" in response.read()
    except (OSError, HTTPException):
        return None
    finally:
        connection.close()
    return time.perf_counter() - started if is_answer else None


def megabytes(process: subprocess.Popen) -> int:
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) // 1024


def load(address: str, server: subprocess.Popen, queries: list[str], seconds: int) -> None:
    end = time.perf_counter() + seconds

    def client(number: int) -> list[float | None]:
        answers: list[float | None] = []
        while time.perf_counter() < end:
            answers.append(ask(address, queries[(number + N_CLIENTS * len(answers)) % len(queries)]))
        return answers

    with ThreadPoolExecutor(N_CLIENTS) as pool:
        results, memory = pool.map(client, range(N_CLIENTS)), []
        for _ in range(6):
            time.sleep(seconds / 6)
            memory.append(megabytes(server))
        answers = [answer for result in results for answer in result]
    median = statistics.median(filter(None, answers))
    print(f"{N_CLIENTS} clients: {len(answers)} requests, {answers.count(None)} errors, median {median:.2f} s")
    print("Memory on the way, in MB:", *memory)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that CONTRIBUTING.md describes")
    parser.add_argument("--seconds", type=int, default=60)
    options = parser.parse_args()
    with gzip.open(options.data / "vcf/clinvar.vcf.gz", "rt") as lines:
        records = [line.split("\t") for line in lines if not line.startswith("#")]
    queries = [f"{contig}-{pos}-{ref}-{alt}" for contig, pos, _, ref, alt, *_ in records if alt.isalpha()]
    files = ["--genome", options.data / "chr20/20.fa.gz", "--annotation", options.data / "chr20/refseq.gtf.gz"]
    command = [sys.executable, "-m", "splicesite", "serve", "--port", "0", *files]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = urlsplit(server.stdout.readline().split()[1]).netloc
            times = [ask(address, query) for query in queries[:: len(queries) // 50]]
            print(f"One at a time: median {statistics.median(times):.3f} s, slowest {max(times):.3f} s", flush=True)
            load(address, server, queries, options.seconds)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
