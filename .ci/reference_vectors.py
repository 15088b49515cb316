"""Writes the vectors that Hugging Face's own BERT gives a few sentences, for a test to compare Zhupi's with."""

import json
import sys

import numpy
from transformers import AutoTokenizer, FlaxBertModel

MODEL = "google-bert/bert-base-chinese"
LAYER = 10
SENTENCES = [
    "她把遊記寫在部落格裡，每週更新。",
    "F-16 在7:30起飛，飛了1,200km。",
    "𠮷野家的 WiFi password 是多少？",
    "这家工厂去年换了新的CPU生产线，产量增加了两成，可是当地的GDP几乎没有变化。",
]


def main(path: str) -> None:
    tokenizer, model = AutoTokenizer.from_pretrained(MODEL), FlaxBertModel.from_pretrained(MODEL)
    found = []
    for text in SENTENCES:
        pieces = tokenizer(text.lower(), return_offsets_mapping=True, return_tensors="np")
        offsets = pieces.pop("offset_mapping")[0]
        states = model(**pieces, output_hidden_states=True).hidden_states
        vectors = numpy.asarray(states[LAYER][0])

        by_character = numpy.zeros((len(text), vectors.shape[1]))
        for (start, end), vector in zip(offsets, vectors):
            by_character[start:end] = vector
        found.append([text, by_character.tolist()])

    with open(path, "w", encoding="utf-8") as out:
        json.dump(found, out)


if __name__ == "__main__":
    main(sys.argv[1])
