"""A result depends on the data, the options and the seed, and on nothing else about the process."""

import json
import os
import subprocess
import sys

FITS = """
import hashlib, json, sys
import numpy as np
import splicesite
from splicesite.training.run import run_files

genome, annotation, jobs = sys.argv[1], sys.argv[2], int(sys.argv[3])
runs = {
    "paper": {"data": "example", "order": 2, "repeats": 2},
    "full": {"data": "example", "order": 2, "repeats": 2, "protocol": "full", "seed": 3},
    "wide": {"genome": genome, "annotation": annotation, "order": 1, "wide": True},
}
results = {
    f"{name} {file}": content
    for name, options in runs.items()
    for file, content in run_files(splicesite.train(jobs=jobs, **options)).items()
}
random = np.random.default_rng(0)
X = random.normal(size=(12_000, 60)).cumsum(axis=1)  # long enough for BLAS to share a sum among threads
y = X[:, :10].sum(axis=1) + 20 * random.normal(size=len(X))
for kind, target in ((splicesite.CoadaptiveLassoRegressor, y), (splicesite.GroupLassoClassifier, y > 0)):
    fit = kind(groups=np.arange(60) // 15, cv=3, n_jobs=jobs).fit(X, target)
    results[kind.__name__] = np.append(fit.coef_path_, fit.intercept_).tobytes()
print(json.dumps({name: hashlib.sha256(content).hexdigest() for name, content in results.items()}))
"""


def test_the_run_that_compiles_equals_a_later_one_on_other_threads(toy, tmp_path):
    def digests(jobs, blas_threads):
        settings = {"NUMBA_CACHE_DIR": tmp_path, "OPENBLAS_NUM_THREADS": blas_threads, "PYTHONHASHSEED": jobs}
        environment = os.environ | {name: str(value) for name, value in settings.items()}
        command = [sys.executable, "-c", FITS, toy.fasta, toy.gtf, str(jobs)]
        return json.loads(subprocess.check_output(command, env=environment))

    first = digests(jobs=1, blas_threads=2)
    assert list(tmp_path.rglob("*.nbc")), "the later run must find compiled code"
    assert digests(jobs=2, blas_threads=1) == first
