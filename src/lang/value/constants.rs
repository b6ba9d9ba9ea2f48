//! The irrational constants that a script has made, each once.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::enclosure;
use crate::exact::{
    Constant, Constants, FIRST_CONSTANT, Interval, Monomial, Polynomial, Rational, Var,
};

pub const IMAGINARY_UNIT: Var = FIRST_CONSTANT;
pub const PI: Var = FIRST_CONSTANT + 1;

/// What a constant is the value of: a function by its name, and its arguments.
pub type Origin = (&'static str, Vec<Polynomial>);

/// Clones share their content until one of them makes a constant.
#[derive(Clone)]
pub struct Table(Arc<Content>);

#[derive(Clone)]
struct Content {
    constants: Constants,
    origins: BTreeMap<Origin, Var>,
    /// Pairs of constants whose product is 1, in both orders.
    inverses: BTreeMap<Var, Var>,
}

impl Default for Table {
    fn default() -> Self {
        let pi = Constant::Enclosed {
            name: "pi".into(),
            interval: enclosure::pi(),
        };
        Self(Arc::new(Content {
            constants: Constants(vec![Constant::Sqrt(Rational::from(-1)), pi]),
            origins: BTreeMap::new(),
            inverses: BTreeMap::new(),
        }))
    }
}

impl Table {
    /// All constants. The imaginary unit has no enclosure, so ask about real values only.
    pub(super) fn all(&self) -> &Constants {
        &self.0.constants
    }

    pub(super) fn find(&self, origin: &Origin) -> Option<Var> {
        self.0.origins.get(origin).copied()
    }

    pub(super) fn insert(&mut self, origin: Origin, constant: Constant) -> Var {
        let content = Arc::make_mut(&mut self.0);
        let var = FIRST_CONSTANT + content.constants.0.len() as Var;
        content.constants.0.push(constant);
        content.origins.insert(origin, var);
        var
    }

    pub(super) fn inverse(&self, var: Var) -> Option<Var> {
        self.0.inverses.get(&var).copied()
    }

    pub(super) fn pair_as_inverses(&mut self, a: Var, b: Var) {
        Arc::make_mut(&mut self.0).inverses.extend([(a, b), (b, a)]);
    }

    pub(super) fn is_root(&self, var: Var) -> bool {
        self.all().radicand(var).is_some()
    }

    /// The name of a constant, in a form that can stand as a factor.
    pub(super) fn name(&self, var: Var) -> String {
        match self.all().get(var) {
            Some(Constant::Sqrt(radicand)) if var != IMAGINARY_UNIT => format!("sqrt({radicand})"),
            Some(Constant::Enclosed { name, .. }) => name.clone(),
            _ => "im".into(),
        }
    }

    /// The monomial without squares of roots or products of inverses, and the factor that they
    /// leave; `None` if it has no constants.
    pub(super) fn simplify(&self, monomial: &Monomial) -> Option<(Monomial, Rational)> {
        monomial
            .powers()
            .last()
            .filter(|power| power.0 >= FIRST_CONSTANT)?;
        let mut factor = Rational::ONE;
        let reduce =
            |&(var, exponent): &(Var, u32)| match (self.all().radicand(var), self.inverse(var)) {
                (Some(radicand), _) if exponent > 1 => {
                    factor *= radicand.pow(exponent / 2);
                    (var, exponent % 2)
                }
                (_, Some(inverse)) => (var, exponent.saturating_sub(monomial.exponent(inverse))),
                _ => (var, exponent),
            };
        let monomial = Monomial::from_powers(monomial.powers().iter().map(reduce));
        Some((monomial, factor))
    }

    /// The constants in real polynomials, which are renumbered to match: square roots by size,
    /// then enclosures by name.
    pub fn extract(&self, polynomials: &mut [&mut Polynomial]) -> Constants {
        let mut found = self.gather(polynomials);
        found.sort_by(|a, b| sort_key(&a.0).cmp(&sort_key(&b.0)));
        // Of the roots that became one, the first stands for the product and the others vanish.
        let places: BTreeMap<Var, Var> = found
            .iter()
            .map(|found| found.1)
            .zip(FIRST_CONSTANT..)
            .collect();
        let rename = |&(var, exponent): &(Var, u32)| match var {
            ..FIRST_CONSTANT => Some((var, exponent)),
            _ => Some((*places.get(&var)?, exponent)),
        };
        for polynomial in polynomials
            .iter_mut()
            .filter(|p| !places.is_empty() && p.has_constants())
        {
            let moved = |(m, c): (Monomial, _)| {
                (
                    Monomial::from_powers(m.powers().iter().filter_map(rename)),
                    c,
                )
            };
            **polynomial = std::mem::take(*polynomial)
                .into_terms()
                .map(moved)
                .collect();
        }
        let mut uses: BTreeMap<String, usize> = BTreeMap::new();
        for (constant, _) in &mut found {
            if let Constant::Enclosed { name, .. } = constant {
                let count = *uses
                    .entry(name.clone())
                    .and_modify(|count| *count += 1)
                    .or_insert(1);
                if count > 1 {
                    *name = format!("{name}#{count}");
                }
            }
        }
        Constants(found.into_iter().map(|found| found.0).collect())
    }

    /// Each constant that occurs. Roots that only occur together are one: √2·√3 is √6.
    fn gather(&self, polynomials: &[&mut Polynomial]) -> Vec<(Constant, Var)> {
        let constant_part = |monomial: &Monomial| {
            let start = monomial
                .powers()
                .partition_point(|power| power.0 < FIRST_CONSTANT);
            monomial.powers()[start..]
                .iter()
                .map(|power| power.0)
                .collect::<Vec<Var>>()
        };
        let irrational = polynomials
            .iter()
            .filter(|polynomial| polynomial.has_constants());
        let products: BTreeSet<Vec<Var>> = irrational
            .flat_map(|p| p.monomials())
            .map(constant_part)
            .collect();
        let mut occurrences: BTreeMap<Var, Vec<usize>> = BTreeMap::new();
        for (place, product) in products.iter().enumerate() {
            product
                .iter()
                .for_each(|&var| occurrences.entry(var).or_default().push(place));
        }
        let (mut found, mut roots) = (Vec::new(), BTreeMap::new());
        for (var, places) in occurrences {
            match self.all().get(var) {
                Some(Constant::Sqrt(radicand)) => {
                    roots.entry(places).or_insert((Rational::ONE, var)).0 *= radicand
                }
                constant => found.extend(constant.map(|constant| (constant.clone(), var))),
            }
        }
        found.extend(
            roots
                .into_values()
                .map(|(radicand, var)| (Constant::Sqrt(radicand), var)),
        );
        found
    }
}

fn sort_key(constant: &Constant) -> (Option<&str>, &Rational) {
    match constant {
        Constant::Sqrt(radicand) => (None, radicand),
        Constant::Enclosed { name, interval } => (Some(name), Interval::lower(interval)),
    }
}
