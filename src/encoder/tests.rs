use std::io::{BufRead, BufReader, Write};

use candle_core::{Device, Tensor};
use serde_json::json;

use super::*;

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

    let mut tensors = std::collections::HashMap::new();
    let mut add = |name: &str, shape: &[usize], centre: f32, spread: f32| {
        let values: Vec<f32> =
            (0..shape.iter().product()).map(|_| centre + (random.f32() - 0.5) * spread).collect();
        tensors
            .insert(format!("bert.{name}"), Tensor::from_vec(values, shape, &Device::Cpu).unwrap());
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
    candle_core::safetensors::save(&tensors, folder.path().join(weights::FILE)).unwrap();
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
fn gelu_has_its_known_values() {
    for (value, expected) in
        [(1.0, 0.841_344_7), (-1.0, -0.158_655_3), (0.0, 0.0), (500.0, 500.0), (-500.0, 0.0)]
    {
        assert!((bert::gelu(value) - expected).abs() < 1e-5, "{value}");
    }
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

/// Serves a folder on the loopback address for this many requests.
fn serve(folder: &Path, requests: usize) -> String {
    let (listener, folder) =
        (std::net::TcpListener::bind("127.0.0.1:0").unwrap(), folder.to_owned());
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten().take(requests) {
            let lines: Vec<String> = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let found = std::fs::read(
                folder.join(lines[0].split(' ').nth(1).unwrap().rsplit('/').next().unwrap()),
            );
            let (status, body) = found.map_or((404, Vec::new()), |body| (200, body));
            let head = format!(
                "HTTP/1.1 {status} X\r\nX-Repo-Commit: abc1\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
                body.len()
            );
            _ = stream.write_all(&[head.as_bytes(), &body].concat());
        }
    });
    address
}

#[test]
fn a_download_goes_into_the_standard_cache_and_a_cancelled_one_leaves_no_model() {
    let (model, cache) = (tiny_model("好"), tempfile::tempdir().unwrap());
    let hub = hub::Hub {
        cache: cache.path().to_owned(),
        endpoint: serve(model.path(), 7),
        token: None,
        is_offline: false,
    };

    let cancelled = Progress::default();
    cancelled.cancel();
    assert!(hub.download("org/tiny", &cancelled).unwrap_err().is::<crate::progress::Cancelled>());
    assert_eq!(hub.snapshot("org/tiny"), None);

    hub.download("org/tiny", &Progress::default()).unwrap();
    assert_eq!(
        hub.snapshot("org/tiny"),
        Some(cache.path().join("models--org--tiny/snapshots/abc1"))
    );
    Encoder::at(&hub.snapshot("org/tiny").unwrap()).unwrap().verify().unwrap();
}

#[test]
#[ignore = "needs the real model, and the vectors that .ci/reference_vectors.py writes"]
fn the_real_model_agrees_with_the_reference() {
    let path = std::env::var("ZHUPI_REFERENCE").unwrap();
    let reference: Vec<(String, Vec<Vec<f32>>)> =
        serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let encoder =
        Encoder::open(&hub::obtain(hub::KNOWN[0].name, &Progress::default()).unwrap()).unwrap();

    assert!(!reference.is_empty());
    for (text, expected) in reference {
        let (found, expected) = (rows(&encoder, &[&text]).concat(), expected.concat());
        let worst = found.iter().zip(&expected).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(found.len() == expected.len() && worst < 1e-3, "{text}: off by {worst}");
    }
}
