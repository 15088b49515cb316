"""Prints the accuracy and effort figures of docs/measured.md, which lists the files that DATA must hold.

Usage: measure.py ZHUPI DATA [PART...]     The parts are senses, words, tags, classes, context, effort and encoder.
"""

import json
import sys
import time
import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

from public_data import Program, Record, cilin_groups, given, json_lines

ENCODER = "google-bert/bert-base-chinese"
PAPER = ("--method", "paper")
CONTENT_POS = {"n", "v", "a", "vn", "an", "ad", "i", "l", "z", "b"}
# The public labels that each spoken sense stands for. Our other senses are silent.
LABELS = {
    "interval": "HYPHEN_RANGE range_hyphen year_range_hyphen",
    "versus": "HYPHEN_RATIO sports_score_hyphen",
    "negative": "HYPHEN_MINUS HYPHEN_SUBZERO",
    "per": "SLASH_PER tech_unit",
    "fraction": "SLASH_FRACTION",
    "date": "SLASH_YEAR SLASH_MONTH",
    "time": "COLON_HOUR COLON_MINUTE",
    "silent": "HYPHEN_IGNORE PUNC SELF military_model_hyphen",
}
SPOKEN = "interval versus negative per fraction date time minus figure"
READ_AS = {sense: sense for sense in SPOKEN.split()} | {"meter": "fraction"}
SAMPLE_SEED = Path(__file__).parent.parent / "sample_corpora/A.tagged.txt"
# The words of Luo, Sun and Tsou's Table 1 whose two forms are nearest to balanced (u up to 26).
LUO_WORDS = """
    成人 从小 大小 到底 的话 地点 多年 个人 家人 年内 人为 人心 上将 上来 上下 学会 一道 一点 一块 一行 在场 正在 中将 着手
    才能 处在 创新 东西 都会 过后 会同 内在 年前 年中 前来 人生 日前 市区 是以 天下 一起 以为 因此 中长期 中等 走向
"""
FEWEST_OF_EACH_FORM = 10


def show(name: str, figure: float) -> None:
    print(f"{name:64} {figure:8.1f}", flush=True)


def share(hits: Iterable[bool]) -> float:
    counted = list(hits)
    return 100 * sum(counted) / len(counted)


def f1(gold: list[Record], said: list[Record], key: str) -> float:
    true, found = (
        {(place, item["start"], item["end"], item.get("label")) for place, r in enumerate(side) for item in r[key]}
        for side in (gold, said)
    )
    return 200 * len(true & found) / (len(true) + len(found))


def token_pairs(gold: list[Record], said: list[Record]) -> list[tuple[Record, Record]]:
    return [pair for true, found in zip(gold, said) for pair in zip(true["tokens"], found["tokens"])]


def accuracy(gold: list[Record], said: list[Record], layer: str) -> float:
    return share(found.get(layer) in true[layer].split("|") for true, found in token_pairs(gold, said))


def sense_pairs(zhupi: Program, gold: list[Record], *flags: str | Path) -> list[tuple[str, str]]:
    pairs = []
    for true, found in zip(gold, zhupi.tag(given(gold), *flags)):
        said = {symbol["at"]: symbol["sense"] for symbol in found["symbols"]}
        pairs += [(symbol["sense"], said.get(symbol["at"], "")) for symbol in true["symbols"]]
    return pairs


def senses(zhupi: Program, data: Path) -> None:
    dev, news = (json_lines(data / f"symbols/{name}.jsonl") for name in ("flattn-dev", "news"))
    project = zhupi.trained(json_lines(data / "symbols/flattn-train.jsonl"))
    for name, flags in (("paper", PAPER), ("learned", ())):
        pairs = sense_pairs(zhupi, dev, "--project", project, *flags)
        show(f"senses, FlatTN, {name}", share(said in true.split("|") for true, said in pairs))

    readings = {label: sense for sense, labels in LABELS.items() for label in labels.split()}
    for name, gold in (("FlatTN", dev), ("news", news)):
        pairs = [(readings[true], said) for true, said in sense_pairs(zhupi, gold) if true in readings]
        hits = (true == READ_AS.get(said, "silent") for true, said in pairs)
        show(f"readings, {name}, untrained", share(hits))
        show(f"readings, {name}, always silent", share(true == "silent" for true, _ in pairs))

    informal = zhupi.read(Path(__file__).parent.parent / "tests/fixtures/informal-held-out.txt", "--from", "marked")
    show("senses, informal, untrained", share(true == said for true, said in sense_pairs(zhupi, informal)))


def daily(zhupi: Program, data: Path) -> list[Record]:
    return given(zhupi.read(data / "words/peoples-daily-199801.txt"), "pos")


def cuts_of(record: Record) -> set[int]:
    return {token["start"] for token in record["tokens"]} | {len(record["text"])}


def pairs_in(record: Record) -> list[tuple[int, str, bool]]:
    """Each two characters that stand as one word or as two: their start, their text, and whether they are cut."""
    cuts = cuts_of(record)
    return [(start, record["text"][start : start + 2], start + 1 in cuts) for start in cuts if start + 2 in cuts]


def ambiguous_words(text: list[Record]) -> set[str]:
    """Those of Luo's words that the text has often enough in both forms."""
    uses = Counter((pair, is_cut) for record in text for _, pair, is_cut in pairs_in(record))
    return {word for word in LUO_WORDS.split() if min(uses[word, True], uses[word, False]) >= FEWEST_OF_EACH_FORM}


def covering(gold: list[Record], said: list[Record], ambiguous: set[str]) -> float:
    """The share of the ambiguous words' uses whose middle is rightly cut or joined."""
    hits = []
    for true, found in zip(gold, said):
        proposed = cuts_of(found)
        for start, pair, is_cut in pairs_in(true):
            if pair in ambiguous:
                hits.append(is_cut == (start + 1 in proposed))
    return share(hits)


def words(zhupi: Program, data: Path) -> None:
    gold = {name: zhupi.read(data / f"words/{name}-gold.txt", "--from", "segmented") for name in ("pku", "cityu")}
    for name, test in gold.items():
        closed = zhupi.tag(given(test), "--lexicon", data / f"words/{name}-words.txt", *PAPER)
        show(f"words, {name}, paper, closed", f1(test, closed, "tokens"))
        show(f"words, {name}, untrained", f1(test, zhupi.tag(given(test)), "tokens"))

    text = daily(zhupi, data)
    project = zhupi.trained(text)
    show("words, pku, learned", f1(gold["pku"], zhupi.tag(given(gold["pku"]), "--project", project), "tokens"))
    started = time.monotonic()
    zhupi.run("train", project)
    show("seconds to train on People's Daily", time.monotonic() - started)

    train, test = (zhupi.read(data / f"words/gsd-{name}.conllu") for name in ("train-2016", "test"))
    project = zhupi.trained(given(train, "start"))
    show("words, GSD, learned", f1(test, zhupi.tag(given(test), "--project", project), "tokens"))

    project = zhupi.trained([record for place, record in enumerate(text) if place % 5 != 4])
    test = text[4::5]
    show("POS, People's Daily", accuracy(test, zhupi.tag(given(test, "start"), "--project", project), "pos"))

    ambiguous = ambiguous_words(text)
    for name, flags in (("paper", PAPER), ("learned", ())):
        said = zhupi.tag(given(test), "--project", project, "--thesaurus", data / "thesaurus/cilin.utf8.txt", *flags)
        show(f"{len(ambiguous)} covering ambiguities, {name}", covering(test, said, ambiguous))

    named = given(text[::9], "start")
    for record, tagged in zip(named, text[::9]):
        names = (token for token in tagged["tokens"] if token["pos"] in ("nr", "ns", "nt"))
        record["spans"] = [{"start": token["start"], "end": token["end"], "label": token["pos"]} for token in names]
    train, test = named[::2][:1000], named[1::2]
    said = zhupi.tag(given(test, "start"), "--project", zhupi.trained(train))
    show("spans, People's Daily", f1(test, said, "spans"))


def tags(zhupi: Program, data: Path, *resources: str) -> None:
    train, dev = (json_lines(data / f"semantic/ust-{name}.jsonl") for name in ("train", "dev"))
    label, seed = " with the encoder" if resources else "", train[::11][:100]

    def score(project: Path, *flags: str) -> float:
        return accuracy(dev, zhupi.tag(given(dev, "pos"), "--project", project, *flags), "sem")

    project = zhupi.trained(train, *resources)
    show("UST, paper", score(project, *PAPER))
    show(f"UST, learned{label}", score(project))

    pairs = token_pairs(dev, zhupi.tag(given(dev, "pos"), "--project", project, "--scores"))
    pairs.sort(key=lambda pair: pair[1]["confidence"]["sem"])
    errors = [place for place, (true, found) in enumerate(pairs) if true["sem"] != found["sem"]]
    show(f"UST, errors in the least sure tenth{label}", share(place < len(pairs) // 10 for place in errors))

    project = zhupi.trained(seed, *resources)
    show(f"UST, 100 sentences{label}", score(project))
    if not resources:
        rest = given([record for record in train if record not in seed], "pos")
        zhupi.run("import", project, zhupi.jsonl(rest), "--corpus", "B")
        zhupi.run("induce", project)
        show("UST, 100 sentences, after induction", score(project))


def classes(zhupi: Program, data: Path) -> None:
    cilin, text = data / "thesaurus/cilin.utf8.txt", daily(zhupi, data)
    groups, filed = cilin_groups(cilin), dict[str, set[str]]()
    for code, members in groups:
        for word in members:
            filed.setdefault(word, set()).add(code[:2])

    def verdicts(records: list[Record], *flags: str | Path) -> list[tuple[str, bool]]:
        tokens = (token for record in zhupi.tag(records, *flags) for token in record["tokens"])
        content = (token for token in tokens if token["pos"] in CONTENT_POS and token["form"] in filed)
        return [(token["form"], token["sem"] in filed[token["form"]]) for token in content]

    gsd = json_lines(data / "semantic/cilin-gsd.jsonl")
    show("GSD's classes, starter", accuracy(gsd, zhupi.tag(given(gsd, "start")), "sem"))
    show("GSD's classes, with CILIN", accuracy(gsd, zhupi.tag(given(gsd, "start"), "--thesaurus", cilin), "sem"))

    half = len(text) // 2
    project = zhupi.project()
    zhupi.run("import", project, zhupi.jsonl(text[:2000]), "--corpus", "B", "--accept")
    show("content words, starter", share(right for _, right in verdicts(text)))
    for _ in range(4):
        asked = [row["word"] for row in json.loads(zhupi.run("words", project, "--ask", "250", "--json"))["words"]]
        answers = "".join(f"{word}\t{' '.join(sorted(filed.get(word, '?')))}\n" for word in asked)
        zhupi.run("teach", project, zhupi.file(".tsv", answers))
        zhupi.run("induce", project)
    show("content words, 1,000 answers", share(right for _, right in verdicts(text[2000:4000], "--project", project)))

    hidden = {word for word in filed if len(word) > 1 and zlib.crc32(word.encode()) % 10 == 0}
    rest = "".join(f"{code} {' '.join(word for word in members if word not in hidden)}\n" for code, members in groups)
    project = zhupi.project()
    zhupi.run("use", project, "--thesaurus", zhupi.file(".txt", rest))
    zhupi.run("import", project, SAMPLE_SEED, "--accept")
    for corpus, part in (("B", text[:half]), ("C", text[half:])):
        zhupi.run("import", project, zhupi.jsonl(part), "--corpus", corpus)
    for command in ("train", "induce"):
        zhupi.run(command, project)
        first = dict(reversed(verdicts(text, "--project", project)))
        show(f"words hidden from CILIN, after {command}", share(first[word] for word in hidden & first.keys()))


def labelled(zhupi: Program, gold: list[Record], project: Path) -> list[tuple[bool, float]]:
    """For each token that has a label: whether its class is right, and the confidence in it."""
    pairs = token_pairs(gold, zhupi.tag(given(gold, "start"), "--project", project, "--scores"))
    return [
        (found.get("sem") in true["sem"].split("|"), found["confidence"].get("sem", 0))
        for true, found in pairs
        if "sem" in true
    ]


def first_labels(records: list[Record]) -> list[Record]:
    def settled(token: Record) -> Record:
        return {**token, "sem": token["sem"].split("|")[0]} if "sem" in token else token

    return [{**record, "tokens": [settled(token) for token in record["tokens"]]} for record in records]


def typical_uses(zhupi: Program, project: Path, train: list[Record]) -> list[Record]:
    """The records whose labelled word is the most typical of one of its six groups."""
    starts = {r["text"]: t for r in train for t in r["tokens"] if "sem" in t}
    forms = {text[token["start"] : token["end"]] for text, token in starts.items()}
    single = [r for r in train if sum(r["text"][t["start"] : t["end"]] in forms for t in r["tokens"]) == 1]
    zhupi.run("import", project, zhupi.jsonl(given(single, "start")), "--corpus", "B", "--accept")

    groups = json.loads(zhupi.run("uses", project, *sorted(forms), "--groups", "6", "--json"))["groups"]
    return [record for record in single if any(group["text"] == record["text"] for group in groups)]


def context(zhupi: Program, data: Path) -> None:
    names = ("semeval-train", "semeval-test", "cilin-gsd", "usas-torch")
    train, test, gsd, torch = (json_lines(data / f"semantic/{name}.jsonl") for name in names)
    text = given(daily(zhupi, data))

    for flags in ((), ("--encoder", ENCODER)):
        label = ", with the encoder" if flags else ""

        def start(thesaurus: str, *kind: str, resources: tuple[str, ...] = flags) -> Path:
            project = zhupi.project(*kind)
            zhupi.run("use", project, "--thesaurus", data / "thesaurus" / thesaurus, *resources)
            return project

        def report(name: str, gold: list[Record], project: Path, suffix: str = label) -> None:
            found = labelled(zhupi, gold, project)
            show(f"{name}{suffix}", share(right for right, _ in found))
            show("  mean confidence", 100 * sum(confidence for _, confidence in found) / len(found))

        project = start("cilin.utf8.txt")
        zhupi.run("train", project)
        report("SemEval, nothing", train + test, project)
        raw = text[:1000] if flags else text
        for corpus, part in (("B", raw[: len(raw) // 2]), ("C", raw[len(raw) // 2 :])):
            zhupi.run("import", project, zhupi.jsonl(part), "--corpus", corpus)
        zhupi.run("induce", project)
        report("SemEval, from raw text", train + test, project)
        report("GSD, from raw text", gsd, project)

        asked = typical_uses(zhupi, start("cilin.utf8.txt"), train)
        for name, reviewed in (("six uses a word", asked), ("all training uses", train)):
            project = start("cilin.utf8.txt")
            zhupi.run("import", project, zhupi.jsonl(first_labels(reviewed)), "--accept")
            rest = given([record for record in train if record not in reviewed], "start")
            if rest:
                zhupi.run("import", project, zhupi.jsonl(rest), "--corpus", "B", "--accept")
            zhupi.run("induce" if rest else "train", project)
            report(f"SemEval, {name}", test, project)

        project = start("usas.tsv", "--blank")
        zhupi.run("import", project, zhupi.jsonl(text[:4000]), "--corpus", "B")
        zhupi.run("induce", project)
        report("USAS, from raw text", torch, project)


def effort(zhupi: Program, data: Path) -> None:
    for name in ("semantic/ust-train", "symbols/flattn-train"):
        for row in json.loads(zhupi.run("simulate", data / f"{name}.jsonl", "--json"))["effort"]:
            show(f"looks for 95%, {name}, {row['order']}", row["looked at"] or float("nan"))


def encoder(zhupi: Program, data: Path) -> None:
    tags(zhupi, data, "--encoder", ENCODER)

    real, cityu = json_lines(data / "symbols/real-text.jsonl"), zhupi.read(data / "words/cityu-gold.txt")
    for flags in ((), ("--encoder", ENCODER)):
        label = " with the encoder" if flags else ""
        pairs = sense_pairs(zhupi, real, *flags)
        show(f"senses in real text{label}", share(said in true.split("|") for true, said in pairs))
        show(f"words, CityU{label}", f1(cityu, zhupi.tag(given(cityu), *flags), "tokens"))


def main() -> None:
    parts: list[Callable[[Program, Path], None]] = [senses, words, tags, classes, context, effort, encoder]
    if len(sys.argv) < 3:
        sys.exit(__doc__)

    zhupi, data, asked = Program(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:]
    for part in parts:
        if not asked or part.__name__ in asked:
            part(zhupi, data)


if __name__ == "__main__":
    main()
