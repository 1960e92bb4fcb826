"""A gate in a CI job: check every model in a folder, leave reports behind, and fail the job on errors.

python ci_gate.py VIEW FOLDER
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mvd


def main(view: str, folder: str) -> int:
    checker = mvd.Checker(mvd.load_view(view))
    with ProcessPoolExecutor() as pool:
        report = mvd.Report.merge(checker.check_many(sorted(Path(folder).glob("*.ifc*")), executor=pool))
    mvd.write_report(report, "mvd-junit.xml")
    mvd.write_report(report, "mvd-report.html")
    for file in report.files:
        print(file.status, file.error or file.path)
    return report.exit_status  # 2 if the folder held no model


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
