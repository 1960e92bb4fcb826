"""A gate in a CI job: check every model in a folder, leave reports behind, and fail the job on errors.

python ci_gate.py VIEW FOLDER
"""

import sys
from pathlib import Path

import mvd
from mvd.batch import check_batch, find_models


def main(view: str, folder: str) -> int:
    try:
        checker = mvd.Checker(mvd.load_view(view))
    except mvd.MvdError as error:
        print(error)
        return 2
    report = check_batch(checker, find_models([folder]))
    mvd.write_report(report, "mvd-junit.xml")
    mvd.write_report(report, "mvd-report.html")
    for file in report.files:
        print(file.status, file.error or Path(file.path))
    return report.exit_status  # 2 if the folder held no model


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
