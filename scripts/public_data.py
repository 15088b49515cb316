"""Reading the public corpora, and running Zhupi on them, for measure.py."""

import json
import os
import re
import subprocess
import tempfile
from itertools import count
from pathlib import Path
from typing import Any

Record = dict[str, Any]


class Program:
    """Zhupi, with a scratch folder of its own. That is its home too, unless ZHUPI_HOME names one."""

    def __init__(self, binary: str) -> None:
        self.binary = binary
        self.scratch = tempfile.TemporaryDirectory()
        self.numbers = count()

    def run(self, *arguments: str | Path) -> str:
        environment = {"ZHUPI_HOME": self.scratch.name, **os.environ}
        command = [self.binary, *arguments]
        done = subprocess.run(command, check=False, env=environment, capture_output=True, encoding="utf-8")
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        return done.stdout

    def file(self, suffix: str, text: str | None = None) -> Path:
        path = Path(self.scratch.name) / f"{next(self.numbers)}{suffix}"
        if text is not None:
            path.write_text(text, encoding="utf-8")
        return path

    def jsonl(self, records: list[Record]) -> Path:
        return self.file(".jsonl", "".join(json.dumps(record) + "\n" for record in records))

    def project(self, *flags: str) -> Path:
        path = self.file(".zhupi")
        self.run("new", path, *flags)
        return path

    def trained(self, records: list[Record], *resources: str | Path) -> Path:
        project = self.project("--blank")
        if resources:
            self.run("use", project, *resources)
        self.run("import", project, self.jsonl(records), "--accept")
        self.run("train", project)
        return project

    def tag(self, records: list[Record], *flags: str | Path) -> list[Record]:
        return [json.loads(line) for line in self.run("tag", self.jsonl(records), *flags).split("\n") if line]

    def read(self, path: Path, *flags: str) -> list[Record]:
        """Any corpus, by Zhupi's own readers."""
        project = self.project("--blank")
        self.run("import", project, path, "--accept", *flags)
        lines = self.run("export", project, "--to", "jsonl", "--accepted").split("\n")
        return [json.loads(line) for line in lines if line]


def given(records: list[Record], *keys: str) -> list[Record]:
    """The text alone or, with keys, its words with those tags."""
    def tokens(record: Record) -> list[Record]:
        return [{key: token[key] for key in ("start", "end", *keys) if key in token} for token in record["tokens"]]

    return [{"text": record["text"], "tokens": tokens(record) if keys else []} for record in records]


def json_lines(path: Path) -> list[Record]:
    return [json.loads(line) for line in path.read_text(encoding="utf-8").split("\n") if line]


def cilin_groups(path: Path) -> list[tuple[str, list[str]]]:
    rows = (line.split() for line in path.read_text(encoding="utf-8-sig").splitlines())
    return [(row[0], row[1:]) for row in rows if row and re.fullmatch(r"[A-L][a-r]\d\d[A-Z]\d\d[=#@]", row[0])]
