use serde_json::json;

use super::*;
use crate::matrix::dot;

const WIDTH: usize = 16;

/// A two-layer model with random weights, which knows these characters, the digits and a few Latin pieces.
pub fn tiny_model(characters: &str) -> tempfile::TempDir {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(7));
    let mut pieces: Vec<String> =
        "[UNK] [CLS] [SEP] blog ##ger 1 ##2".split(' ').map(str::to_owned).collect();
    pieces.extend(characters.chars().map(String::from));
    std::fs::write(folder.path().join("vocab.txt"), pieces.join("\n")).unwrap();

    let config = json!({
        "model_type": "bert", "hidden_act": "gelu", "hidden_size": WIDTH, "intermediate_size": 32, "vocab_size": pieces.len(),
        "num_attention_heads": 2, "num_hidden_layers": 2, "max_position_embeddings": 18, "type_vocab_size": 2,
    });
    std::fs::write(folder.path().join("config.json"), config.to_string()).unwrap();

    let mut header = serde_json::Map::new();
    let mut data = Vec::new();
    let mut add = |name: &str, shape: &[usize], centre: f32, spread: f32| {
        let start = data.len();
        for _ in 0..shape.iter().product() {
            data.extend((centre + (random.f32() - 0.5) * spread).to_le_bytes());
        }
        let described =
            json!({"dtype": "F32", "shape": shape, "data_offsets": [start, data.len()]});
        header.insert(format!("bert.{name}"), described);
    };
    for (name, rows, spread) in
        [("word", pieces.len(), 2.0), ("position", 18, 0.1), ("token_type", 2, 0.1)]
    {
        add(&format!("embeddings.{name}_embeddings.weight"), &[rows, WIDTH], 0.0, spread);
    }
    let mut norms = vec!["embeddings".to_owned()];
    for layer in ["encoder.layer.0", "encoder.layer.1"] {
        let square = [
            "attention.self.query",
            "attention.self.key",
            "attention.self.value",
            "attention.output.dense",
        ];
        for (name, shape) in square
            .map(|name| (name, [WIDTH; 2]))
            .into_iter()
            .chain([("intermediate.dense", [32, WIDTH]), ("output.dense", [WIDTH, 32])])
        {
            add(&format!("{layer}.{name}.weight"), &shape, 0.0, 0.6);
            add(&format!("{layer}.{name}.bias"), &shape[..1], 0.0, 0.1);
        }
        norms.extend([format!("{layer}.attention.output"), format!("{layer}.output")]);
    }
    for name in norms {
        add(&format!("{name}.LayerNorm.gamma"), &[WIDTH], 1.0, 0.1);
        add(&format!("{name}.LayerNorm.beta"), &[WIDTH], 0.0, 0.1);
    }

    let header = serde_json::to_vec(&header).unwrap();
    let file = [&(header.len() as u64).to_le_bytes()[..], &header, &data].concat();
    std::fs::write(folder.path().join(weights::FILE), file).unwrap();
    folder
}

fn rows(encoder: &Encoder, texts: &[&str]) -> Vec<Vec<f32>> {
    let (splitter, bert) = encoder.network().unwrap();
    pieces::encode(splitter, bert, texts).unwrap()[0]
        .chunks(bert.width())
        .map(<[f32]>::to_vec)
        .collect()
}

#[test]
fn pieces_go_back_to_their_own_code_points() {
    let model = tiny_model("𠮷好");
    let rows = rows(&Encoder::at(model.path()).unwrap(), &["𠮷blogger 12好"]);

    let runs: Vec<usize> = rows.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
    assert_eq!(runs, [1, 4, 3, 1, 1, 1, 1]);
    assert_eq!(rows[8], [0.0; WIDTH]);
}

#[test]
fn a_long_sentence_goes_in_overlapping_windows_and_neighbours_in_a_batch_change_nothing() {
    assert_eq!(pieces::windows(30, 16), [(0..16, 0..14), (12..28, 14..26), (14..30, 26..30)]);

    let (model, long) = (tiny_model("你好嗎"), "你好嗎".repeat(10));
    let encoder = Encoder::at(model.path()).unwrap();
    let (alone, together) = (rows(&encoder, &[&long]), rows(&encoder, &[&long, "好你"]));
    assert!(alone.iter().all(|row| row.iter().any(|&value| value != 0.0)));
    assert!(alone.concat().iter().zip(together.concat()).all(|(a, b)| (a - b).abs() < 1e-4));
}

#[test]
fn nothing_is_encoded_twice_and_the_disk_drops_the_oldest_past_its_cap() {
    let model = tiny_model("你好");
    let encoder = Encoder::at(model.path()).unwrap();
    for _ in 0..2 {
        encoder.encode(["你好", "好", "你好"], &Progress::default()).unwrap();
    }
    assert_eq!((encoder.encoded(), encoder.cached("你好").unwrap().len()), (2, 2));

    let disk = cache::Disk::open(&model.path().join("cache"), 400_000).unwrap();
    for key in 0..10 {
        disk.put(key, &[1; 100_000]).unwrap();
    }
    assert_eq!([0, 9].map(|key| disk.has(key).unwrap()), [false, true]);
}

#[test]
fn a_line_too_long_for_one_run_gives_the_same_vectors_all_along() {
    let model = tiny_model("你好嗎");
    let rows = rows(&Encoder::at(model.path()).unwrap(), &[&"你好嗎".repeat(1000)]);

    // Windows advance by twelve pieces, so the same ones recur.
    assert_eq!(rows[20..32], rows[2900..2912]);
}

#[test]
fn capitals_are_lowered_only_for_a_vocabulary_that_has_none() {
    let uncased = tiny_model("好");
    let uncased = Encoder::at(uncased.path()).unwrap();
    assert_eq!(rows(&uncased, &["BLOG"]), rows(&uncased, &["blog"]));
    assert_ne!(rows(&uncased, &["BLOG"]), rows(&uncased, &["WXYZ"]));

    let cased = tiny_model("A");
    let cased = Encoder::at(cased.path()).unwrap();
    assert_eq!(rows(&cased, &["BLOG"]), rows(&cased, &["WXYZ"]));
}

#[test]
fn a_broken_tokenizer_gives_way_to_the_vocabulary() {
    let model = tiny_model("你好");
    let expected = rows(&Encoder::at(model.path()).unwrap(), &["你好"]);
    std::fs::write(model.path().join("tokenizer.json"), "{\"model\": 1}").unwrap();
    assert_eq!(rows(&Encoder::at(model.path()).unwrap(), &["你好"]), expected);

    std::fs::remove_file(model.path().join("vocab.txt")).unwrap();
    let error = Encoder::at(model.path()).unwrap().verify().unwrap_err();
    assert!(error.to_string().contains("tokenizer.json is broken"), "{error}");
}

#[test]
fn a_broken_file_or_another_architecture_is_named() {
    let model = tiny_model("好");
    let complaint = || format!("{:#}", Encoder::at(model.path()).err().unwrap());
    let weights = std::fs::read(model.path().join(weights::FILE)).unwrap();

    std::fs::write(model.path().join(weights::FILE), &weights[..weights.len() - 9]).unwrap();
    assert!(complaint().contains("model.safetensors is broken"), "{}", complaint());
    std::fs::write(model.path().join("config.json"), r#"{"model_type": "gpt2"}"#).unwrap();
    assert!(complaint().contains(r#"architecture is "gpt2""#), "{}", complaint());
}

#[test]
#[ignore = "needs the real model, and the vectors that .ci/reference_vectors.py writes"]
fn the_real_model_agrees_with_the_reference() {
    const LEAST_COSINE: f32 = 0.98;
    let path = std::env::var("ZHUPI_REFERENCE").unwrap();
    let reference: Vec<(String, Vec<Vec<f32>>)> =
        serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert!(!reference.is_empty());

    let name = hub::obtain(hub::RECOMMENDED.name, None, &Progress::default()).unwrap();
    let folder = hub::locate(&name).unwrap();
    let splitter = Splitter::read(&folder).unwrap();
    let config = Config::read(&folder).unwrap();

    // The narrow weights of a processor without VNNI are right on any other too.
    for steps in [linear::most_steps_here(), linear::most_steps(true)] {
        let bert = Bert::load(&config, WeightFile::open(&folder).unwrap(), steps).unwrap();
        let mut cosines = Vec::new();
        for (text, expected) in &reference {
            let found = pieces::encode(&splitter, &bert, &[text]).unwrap().remove(0);
            assert_eq!(found.len(), expected.len() * bert.width());
            for (found, expected) in found.chunks(bert.width()).zip(expected) {
                match (dot(found, found) * dot(expected, expected)).sqrt() {
                    0.0 => assert_eq!(found, expected, "{text}"),
                    lengths => cosines.push(dot(found, expected) / lengths),
                }
            }
        }

        let least = cosines.iter().copied().fold(1.0, f32::min);
        let mean = cosines.iter().sum::<f32>() / cosines.len() as f32;
        println!("weights up to {steps}: mean cosine {mean:.4}, least {least:.4}");
        assert!(least >= LEAST_COSINE);
    }
}
