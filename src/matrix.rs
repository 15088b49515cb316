//! Dense arithmetic in 32 bits, for the encoder and for the models that read its vectors.

use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions};
use rten_simd::{Isa, SimdOp};
pub use rten_tensor::Matrix;

/// Rows of `width` numbers, end to end, as a matrix.
pub fn rows_of(numbers: &[f32], width: usize) -> Matrix<'_> {
    Matrix::from_data([numbers.len() / width, width], numbers)
}

/// Writes `scale · a · b` over `out`, row by row.
pub fn multiply_into(out: &mut [f32], a: Matrix<'_>, b: Matrix<'_>, scale: f32) {
    let options = GemmOptions { alpha: scale, ..GemmOptions::default() };
    GemmExecutor::<f32>::new()
        .gemm(out, GemmInputA::Unpacked(a), GemmInputB::Unpacked(b), options)
        .expect("the shapes fit together");
}

pub fn product(a: Matrix<'_>, b: Matrix<'_>) -> Vec<f32> {
    use rten_tensor::MatrixLayout;

    let mut out = vec![0.0; a.rows() * b.cols()];
    multiply_into(&mut out, a, b, 1.0);
    out
}

/// Sixteen running sums, which the compiler keeps in vector registers.
#[inline]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let (a_lanes, a_rest) = a.as_chunks::<16>();
    let (b_lanes, b_rest) = b.as_chunks::<16>();
    let sums = a_lanes
        .iter()
        .zip(b_lanes)
        .fold([0.0; 16], |sums, (a, b)| std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]));
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

#[inline]
pub fn add_scaled(sums: &mut [f32], values: &[f32], scale: f32) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value * scale;
    }
}

/// A symmetric, positive definite matrix as L · Lᵀ, by the rows of the triangle L.
#[derive(Clone)]
pub struct Cholesky(Vec<Vec<f32>>);

impl Cholesky {
    pub fn of(size: usize, entry: impl Fn(usize, usize) -> f32) -> Self {
        /// Rounding must not take a pivot to zero or below.
        const LEAST_PIVOT: f32 = 1e-6;

        let mut rows: Vec<Vec<f32>> = Vec::with_capacity(size);
        for index in 0..size {
            let mut row = Vec::with_capacity(index + 1);
            for (column, above) in rows.iter().enumerate() {
                row.push((entry(index, column) - dot(&row, &above[..column])) / above[column]);
            }
            row.push((entry(index, index) - dot(&row, &row)).max(LEAST_PIVOT).sqrt());
            rows.push(row);
        }
        Self(rows)
    }

    /// Replaces b with the x for which the matrix times x is b.
    pub fn solve(&self, values: &mut [f32]) {
        for (index, row) in self.0.iter().enumerate() {
            values[index] = (values[index] - dot(&row[..index], &values[..index])) / row[index];
        }
        for (index, row) in self.0.iter().enumerate().rev() {
            values[index] /= row[index];
            let solved = values[index];
            add_scaled(&mut values[..index], row, -solved);
        }
    }
}

/// Numbers kept as a byte each. Serde would otherwise take them one at a time.
pub mod signed_bytes {
    use serde::{Deserialize, Deserializer, Serializer};

    /// The bytes, and what one step of them is worth.
    pub fn scaled(values: &[f32]) -> (Vec<i8>, f32) {
        let largest = values.iter().fold(f32::MIN_POSITIVE, |most, value| most.max(value.abs()));
        let scale = largest / f32::from(i8::MAX);
        (values.iter().map(|value| (value / scale).round() as i8).collect(), scale)
    }

    pub fn serialize<S: Serializer>(steps: &[i8], out: S) -> Result<S::Ok, S::Error> {
        out.serialize_bytes(&steps.iter().map(|&step| step as u8).collect::<Vec<_>>())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<i8>, D::Error> {
        Ok(<&[u8]>::deserialize(input)?.iter().map(|&byte| byte as i8).collect())
    }
}

/// Runs plain loops with the widest vector instructions that this processor has.
/// The closure must be marked `#[inline(always)]`, or it is compiled for the oldest processor.
#[inline]
pub fn widely<T>(work: impl FnOnce() -> T) -> T {
    struct Work<F>(F);

    impl<T, F: FnOnce() -> T> SimdOp for Work<F> {
        type Output = T;

        #[inline(always)]
        fn eval<I: Isa>(self, _: I) -> T {
            self.0()
        }
    }
    Work(work).dispatch()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_and_a_dot_have_their_worked_values() {
        let a = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        assert_eq!(product(rows_of(&a, 3), rows_of(&a, 3).transposed()), [14.0, 32.0, 32.0, 77.0]);
        assert_eq!(dot(&[2.0; 19], &[3.0; 19]), 114.0);
    }

    #[test]
    fn a_system_is_solved() {
        let matrix = [[4.0, 2.0, 0.0], [2.0, 5.0, 2.0], [0.0, 2.0, 10.0]];
        let mut values = [2.0, 1.0, 18.0];
        Cholesky::of(3, |row, column| matrix[row][column]).solve(&mut values);
        assert_eq!(values, [1.0, -1.0, 2.0]);
    }
}
