//! Local search.

/// A polynomial in floating point: coefficients with pairs (variable, exponent).
#[derive(Clone, Debug, Default)]
pub struct Terms(Vec<(f64, Vec<(u32, u32)>)>);

impl Terms {
    pub fn new(terms: Vec<(f64, Vec<(u32, u32)>)>) -> Self {
        Self(terms)
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        let power = |&(var, e): &(u32, u32)| x[var as usize].powi(e as i32);
        self.0
            .iter()
            .map(|(c, powers)| c * powers.iter().map(power).product::<f64>())
            .sum()
    }
}
