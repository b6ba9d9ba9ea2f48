//! Local minima of a form on the simplex, from many starting points.

use crate::exact::Rational;
use crate::prove::Search;
use crate::round::copositive::Violations;

/// The multiplications for one evaluation at every start, which keeps large forms to few starts.
const START_WORK: usize = 600_000;
const FEWEST_STARTS: usize = 8;
/// Minima that differ by no more than this in any coordinate count as one.
const SAME_POINT: f64 = 1e-4;
/// How many of the lowest minima get exact Newton steps.
const POLISHED: usize = 12;

/// Distinct local minima, lowest first.
pub struct Minima(Vec<(f64, Vec<f64>)>);

impl Minima {
    /// Descends from `starts`, from the centre, from near each vertex and from random points.
    pub fn find(search: &Search, form: &Violations, variables: usize, starts: &[Vec<f64>]) -> Self {
        let affordable = START_WORK / (form.floats.terms.work() + variables);
        let count = (20 + 6 * variables).min(affordable.max(FEWEST_STARTS));
        let mut random = search.random();
        let generated = (0..count).map(|index| {
            // Higher powers give sparser points, which reach the minima on small faces.
            let power = [1, 2, 4, 8][index % 4];
            let mut draw = |i: usize| match index {
                0 => 1.0,
                _ if index <= variables.min(count / 2) => {
                    f64::from(i + 1 == index) + 0.01 * random.f64()
                }
                _ => (-(1.0 - random.f64()).ln()).powi(power),
            };
            let x: Vec<f64> = (0..variables).map(&mut draw).collect();
            let sum: f64 = x.iter().sum();
            x.iter().map(|entry| entry / sum).collect()
        });

        Self::from_starts(search, form, starts.iter().cloned().chain(generated))
    }

    pub fn from_starts(
        search: &Search,
        form: &Violations,
        starts: impl Iterator<Item = Vec<f64>>,
    ) -> Self {
        let mut minima: Vec<(f64, Vec<f64>)> = Vec::new();
        for start in starts {
            let (value, x) = form.floats.descend(&start);
            let is_same = |y: &[f64]| x.iter().zip(y).all(|(a, b)| (a - b).abs() <= SAME_POINT);
            if value.is_finite() && !minima.iter().any(|known| is_same(&known.1)) {
                minima.push((value, x));
            }
            if search.control.should_stop() {
                break;
            }
        }
        minima.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(minima)
    }

    pub fn points(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.0.iter().map(|minimum| &minimum.1)
    }

    /// The least value that was found.
    pub fn least(&self, form: &Violations) -> Option<Rational> {
        Some(Rational::from_f64(self.0.first()?.0)? * &form.floats.scale)
    }

    /// A short counterexample at one of the minima.
    pub fn violation(&self, search: &Search, form: &Violations) -> Option<Vec<Rational>> {
        let mut lowest = self.points().take(POLISHED);
        lowest.find_map(|point| form.near(point, &search.control))
    }
}
