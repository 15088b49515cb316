//! The pretrained encoder on two threads. It is measured only if it has been downloaded.

use anyhow::Result;
use rayon::prelude::*;
use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions};
use rten_tensor::Matrix;

use crate::encoder::{Encoder, hub};
use crate::progress::Progress;

const CHARS: usize = 20_000;

/// Billions of operations a second that the 8-bit kernel does alone on two threads, at BERT's largest product.
fn kernel_rate() -> Result<f64> {
    const SHAPE: [usize; 3] = [480, 768, 3072];
    const PRODUCTS: usize = 200;

    let [rows, inputs, outputs] = SHAPE;
    let input = vec![1u8; rows * inputs];
    let weights = vec![1i8; inputs * outputs];
    let kernel = GemmExecutor::<u8, i8, i32>::new;
    let weights = kernel().prepack_b(Matrix::from_data([inputs, outputs], &weights[..]));

    let multiply = |out: &mut Vec<i32>, _| {
        let input = GemmInputA::Unpacked(Matrix::from_data([rows, inputs], &input[..]));
        kernel().gemm(out, input, GemmInputB::Packed(&weights), GemmOptions::default())
    };
    let all = (0..PRODUCTS).into_par_iter();
    let (done, time) = crate::timed(|| all.try_for_each_init(|| vec![0; rows * outputs], multiply));
    done?;
    Ok((2 * PRODUCTS * rows * inputs * outputs) as f64 / time.as_secs_f64() / 1e9)
}

pub fn run(lines: &[String]) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    let kernel = GemmExecutor::<u8, i8, i32>::new();
    println!("the kernel {} alone: {:.0} GOP/s", kernel.kernel_name(), pool.install(kernel_rate)?);

    for known in &hub::KNOWN {
        let Ok(encoder) = Encoder::open(known.name) else {
            println!("{} is not downloaded", known.name);
            continue;
        };

        // A number that differs from run to run keeps the cache out of it.
        let (mut texts, mut chars, mark) = (Vec::new(), 0, fastrand::u16(..));
        for (number, line) in lines.iter().cycle().enumerate() {
            let text = format!("{line}{}", usize::from(mark) + number);
            chars += text.chars().count();
            texts.push(text);
            if chars >= CHARS {
                break;
            }
        }

        encoder.verify()?;
        let (done, time) = crate::timed(|| {
            pool.install(|| encoder.encode(texts.iter().map(String::as_str), &Progress::default()))
        });
        done?;
        let peak = crate::peak_megabytes("self").unwrap_or(f64::NAN);
        println!(
            "{}: {:.0} characters/s, {peak:.0} MB at most",
            known.name,
            chars as f64 / time.as_secs_f64()
        );
    }
    Ok(())
}
