//! A dense layer in 8 bits.
//!
//! Each output's weights share a scale, and so does each row of the input. The product is then one
//! of whole numbers, which processors do two to four times as fast, and the two scales turn it back.

use anyhow::Result;
use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix, QuantParams};
use rten_simd::SimdOp;
use rten_tensor::Matrix;
use rten_vecmath::MinMax;

use crate::matrix::widely;

type Kernel = GemmExecutor<u8, i8, i32>;

pub struct Linear {
    weights: PackedBMatrix<i8>,
    /// For each output: what one step of its weights is worth.
    scales: Vec<f32>,
    biases: Vec<f32>,
}

/// Buffers that every product of a run shares.
#[derive(Default)]
pub struct Scratch {
    bytes: Vec<u8>,
    /// For each row of the input: what one step is worth, and the byte that stands for zero.
    scales: Vec<f32>,
    zeros: Vec<u8>,
    sums: Vec<i32>,
}

/// The largest weight, in steps. An x86 processor without VNNI adds pairs of products in 16 bits,
/// which hold 2 × 255 × 63 and not 2 × 255 × 127.
pub fn most_steps(may_saturate: bool) -> u8 {
    if may_saturate { 63 } else { 127 }
}

pub fn most_steps_here() -> u8 {
    most_steps(Kernel::new().may_saturate())
}

/// The range of the values, widened to hold zero.
fn range(values: &[f32]) -> (f32, f32) {
    let (low, high) = MinMax::new(values).dispatch();
    (low.min(0.0), high.max(0.0))
}

/// Appends `round(value / scale) + zero` for each value.
fn push_bytes(bytes: &mut Vec<u8>, values: &[f32], scale: f32, zero: u8) {
    /// A float this large has whole numbers in its lowest bits, so adding it rounds and converts.
    const WHOLE: f32 = (1 << 23) as f32;

    let start = bytes.len();
    bytes.resize(start + values.len(), 0);
    let per_step = scale.recip();
    widely(
        #[inline(always)]
        || {
            for (byte, value) in bytes[start..].iter_mut().zip(values) {
                let steps = (value * per_step + f32::from(zero)).clamp(0.0, u8::MAX.into());
                *byte = (steps + WHOLE).to_bits() as u8;
            }
        },
    );
}

impl Linear {
    /// `weights` has a row for each output, as a model's file does.
    pub fn new(weights: &[f32], biases: Vec<f32>, most_steps: u8) -> Self {
        const MIDDLE: u8 = 128;

        let inputs = weights.len() / biases.len();
        let mut scales = Vec::with_capacity(biases.len());
        let mut bytes = Vec::with_capacity(weights.len());
        for row in weights.chunks(inputs) {
            let (low, high) = range(row);
            let scale = (high.max(-low) / f32::from(most_steps)).max(f32::MIN_POSITIVE);
            push_bytes(&mut bytes, row, scale, MIDDLE);
            scales.push(scale);
        }

        let steps: Vec<i8> = bytes.iter().map(|byte| byte.wrapping_sub(MIDDLE) as i8).collect();
        let by_output = Matrix::from_data([biases.len(), inputs], &steps[..]);
        Self { weights: Kernel::new().prepack_b(by_output.transposed()), scales, biases }
    }

    /// Replaces `output` with a row for each row of `input`.
    pub fn apply(&self, input: &[f32], output: &mut Vec<f32>, scratch: &mut Scratch) -> Result<()> {
        let inputs = self.weights.rows();
        let outputs = self.biases.len();
        let rows = input.len() / inputs;
        scratch.take(input, inputs);

        let sums = at_least(&mut scratch.sums, rows * outputs);
        Kernel::new().gemm(
            sums,
            GemmInputA::Unpacked(Matrix::from_data([rows, inputs], &scratch.bytes[..])),
            GemmInputB::Packed(&self.weights),
            GemmOptions {
                a_quant: Some(QuantParams { zero_point: &scratch.zeros }),
                ..GemmOptions::default()
            },
        )?;

        output.resize(rows * outputs, 0.0);
        let rows = output.chunks_mut(outputs).zip(sums.chunks(outputs)).zip(&scratch.scales);
        widely(
            #[inline(always)]
            || {
                for ((row, sums), row_scale) in rows {
                    let columns = self.scales.iter().zip(&self.biases);
                    for ((value, &sum), (scale, bias)) in row.iter_mut().zip(sums).zip(columns) {
                        *value = sum as f32 * (row_scale * scale) + bias;
                    }
                }
            },
        );
        Ok(())
    }
}

/// The start of a buffer that only ever grows, so that it is not cleared again for each product.
fn at_least(buffer: &mut Vec<i32>, length: usize) -> &mut [i32] {
    buffer.resize(length.max(buffer.len()), 0);
    &mut buffer[..length]
}

impl Scratch {
    /// Each row is scaled on its own, so a sentence's vectors do not depend on its batch.
    fn take(&mut self, input: &[f32], width: usize) {
        self.bytes.clear();
        self.scales.clear();
        self.zeros.clear();
        for row in input.chunks(width) {
            let (low, high) = range(row);
            let scale = ((high - low) / f32::from(u8::MAX)).max(f32::MIN_POSITIVE);
            let zero = (-low / scale).round() as u8;
            push_bytes(&mut self.bytes, row, scale, zero);
            self.scales.push(scale);
            self.zeros.push(zero);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::{product, rows_of};

    fn applied(weights: &[f32], biases: &[f32], input: &[f32], most_steps: u8) -> Vec<f32> {
        let mut output = Vec::new();
        let linear = Linear::new(weights, biases.to_vec(), most_steps);
        linear.apply(input, &mut output, &mut Scratch::default()).unwrap();
        output
    }

    #[test]
    fn a_product_in_8_bits_is_close_to_the_exact_one_with_either_range_of_weights() {
        const WIDTH: usize = 300;
        let mut random = fastrand::Rng::with_seed(3);
        let weights: Vec<f32> = (0..7 * WIDTH).map(|_| random.f32() - 0.5).collect();
        let input: Vec<f32> = (0..5 * WIDTH).map(|_| random.f32() * 3.0 - 1.0).collect();
        let exact = product(rows_of(&input, WIDTH), rows_of(&weights, WIDTH).transposed());

        for steps in [most_steps(true), most_steps_here()] {
            let found = applied(&weights, &[2.0; 7], &input, steps);
            let worst = found.iter().zip(&exact).map(|(a, b)| (a - 2.0 - b).abs());
            assert!(worst.fold(0.0, f32::max) < 0.15, "{steps}");
        }
    }

    #[test]
    fn the_largest_bytes_do_not_saturate_and_a_row_of_zeros_gives_the_bias() {
        assert!(2 * 255 * i32::from(most_steps(true)) <= i32::from(i16::MAX));

        let input = [[1.0; 64], [0.0; 64]].concat();
        let found = applied(&[1.0; 64], &[0.5], &input, most_steps_here());
        assert!((found[0] - 64.5).abs() < 1e-3 && found[1] == 0.5, "{found:?}");
    }
}
