"""Checks that the PyPI packages `conllu` and `bioc` find the same spans in Zhupi's exports as its own records hold."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import conllu
from bioc import brat

# The start, the end and the text, counted over the document with a sentence a line; then the POS and the class.
Word = tuple[int, int, str, str, str]
AWKWARD = "𠮷野家的 F-16 模型 👩‍💻 賣 1/3 價。\n"


def from_records(path: Path) -> list[Word]:
    words: list[Word] = []
    base = 0
    for record in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
        words += [(base + t["start"], base + t["end"], t["form"], t["pos"], t["sem"]) for t in record["tokens"]]
        base += len(record["text"]) + 1
    return words


def from_conllu(path: Path) -> list[Word]:
    """The offsets come from the forms and SpaceAfter alone."""
    words: list[Word] = []
    at = 0
    for sentence in conllu.parse(path.read_text(encoding="utf-8")):
        for token in sentence:
            end = at + len(token["form"])
            words.append((at, end, token["form"], token["xpos"], token["misc"]["Class"]))
            at = end + (token["misc"].get("SpaceAfter") != "No")
        at += 1
    return words


def from_brat(path: Path) -> list[Word]:
    text = path.with_suffix(".txt").read_text(encoding="utf-8")
    document = brat.loads(text, path.read_text(encoding="utf-8"))
    tags = {(attribute.refid, attribute.type): min(attribute.attributes) for attribute in document.attributes}
    spans = [(entity.id, *entity.total_span) for entity in document.entities if entity.type == "Word"]
    return [(start, end, text[start:end], tags[key, "POS"], tags[key, "Class"]) for key, start, end in spans]


def main(zhupi: str) -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        project = folder / "p.zhupi"
        (folder / "awkward.txt").write_text(AWKWARD, encoding="utf-8")
        steps: list[list[str | Path]] = [
            ["new", project],
            ["import", project, folder / "awkward.txt", "sample_corpora/B.big5.txt"],
            ["induce", project, "--method", "paper"],
            ["export", project, "--to", "jsonl", "-o", folder / "out.jsonl"],
            ["export", project, "--to", "conllu", "-o", folder / "out.conllu"],
            ["export", project, "--to", "brat", "-o", folder / "out.ann"],
        ]
        for step in steps:
            subprocess.run([zhupi, *step], check=True, stdout=subprocess.DEVNULL)
        expected = from_records(folder / "out.jsonl")
        found = {"conllu": from_conllu(folder / "out.conllu"), "bioc": from_brat(folder / "out.ann")}
    wrong = [reader for reader, words in found.items() if words != expected]
    print(f"peer readers: {len(expected)} words; readers that disagree: {', '.join(wrong) or 'none'}")
    return 1 if wrong or not expected else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
