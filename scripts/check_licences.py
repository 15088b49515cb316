"""Fails if a dependency that is built into Zhupi has a licence that does not fit an MIT program."""

import json
import re
import subprocess
import sys

FITTING = {
    "0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "CC0-1.0", "ISC", "MIT", "MIT-0",
    "Unicode-3.0", "Unlicense", "Zlib",
    # Binds only changes to the crate's own files, and Zhupi makes none.
    "MPL-2.0",
    # egui's embedded fonts, which may be bundled with any program.
    "OFL-1.1", "Ubuntu-font-1.0",
    # Mozilla's list of root certificates, which is data and may be shared with its notice.
    "CDLA-Permissive-2.0",
}  # fmt: skip


def fits(expression: str) -> bool:
    """Evaluates an SPDX expression, the innermost brackets first."""
    while inner := re.search(r"\(([^()]*)\)", expression):
        expression = expression.replace(inner[0], "MIT" if fits(inner[1]) else "unfit")
    choices = re.split(r" OR |/", re.sub(r" WITH \S+", "", expression))
    return any(all(name.strip() in FITTING for name in choice.split(" AND ")) for choice in choices)


def main() -> int:
    command = ["cargo", "metadata", "--locked", "--all-features", "--format-version", "1"]
    packages = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["packages"]
    unfit = [package for package in packages if not fits(package["license"] or "none stated")]
    for package in unfit:
        print(f"{package['name']} {package['version']}: {package['license']}", file=sys.stderr)
    print(f"licences: {len(packages) - len(unfit)} of {len(packages)} packages fit")
    return 1 if unfit else 0


if __name__ == "__main__":
    sys.exit(main())
