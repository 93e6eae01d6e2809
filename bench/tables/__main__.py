"""Run the long tables. Finished measurements are kept, so a second call resumes the first."""

import argparse
import importlib
import pkgutil
from pathlib import Path

import bench.tables
from bench.sheet import Sheet


def main() -> None:
    modules = [found.name for found in pkgutil.iter_modules(bench.tables.__path__)]
    modules.remove("__main__")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"MODULE or MODULE.TABLE, from: {modules}")
    parser.add_argument("--quick", action="store_true", help="fewer instances a class")
    parser.add_argument("--results", type=Path, default=Path("bench/results"))
    parser.add_argument("--public", type=Path, help="a folder with the public benchmark files")
    arguments = parser.parse_args()
    for name in arguments.names or modules:
        module, _, only = name.partition(".")
        tables = importlib.import_module(f"bench.tables.{module}").TABLES
        for table in [only] if only else tables:
            print(f"\n## {module}.{table}\n", flush=True)
            path = arguments.results / f"{module}.jsonl"
            tables[table](Sheet(path, arguments.quick, arguments.public))


main()
