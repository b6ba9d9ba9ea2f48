//! Whether a problem is a form on a product of unit spheres, and if not, what it lacks.

use std::collections::BTreeMap;

use crate::check::Set;
use crate::check::spectral::{Sphere, is_unit_level};
use crate::exact::{FIRST_CONSTANT, Monomial, Polynomial, Var};

/// Why the eigenvalue hierarchies do not apply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Misfit {
    /// The variable lies on no unit sphere.
    OffTheSpheres(Var),
    /// The two terms differ in their degree in one sphere.
    NotAForm([Monomial; 2]),
    /// The set has an inequality.
    Inequality(Polynomial),
    /// The equality is neither a sphere nor a form.
    Equality(Polynomial),
    /// The form's own matrix does not fit in memory.
    TooLarge,
}

impl Misfit {
    /// The message, with the names of the variables and constants.
    pub fn explain(&self, name: &dyn Fn(Var) -> String) -> String {
        match self {
            Self::OffTheSpheres(var) => format!(
                "method = spectral needs every variable on one unit sphere, and {} is on none; \
                 add a constraint such as `subject to sphere(x)`",
                name(*var)
            ),
            Self::NotAForm([first, second]) => format!(
                "method = spectral needs a form, homogeneous in the variables of each sphere, but the terms \
                 {} and {} differ in degree; multiply the lower by a power of the squared length, or use method = auto",
                first.show(name),
                second.show(name)
            ),
            Self::Inequality(g) => format!(
                "method = spectral takes only spheres and homogeneous equations as constraints, \
                 and {} >= 0 is an inequality; use method = auto",
                g.show(name)
            ),
            Self::Equality(h) => format!(
                "method = spectral takes only disjoint unit spheres and equations that are homogeneous \
                 in each of them, and {} == 0 is neither; use method = auto",
                h.show(name)
            ),
            Self::TooLarge => "method = spectral: the matrix of this form does not fit in memory even at level 0; \
                 use fewer variables or a lower degree"
                .into(),
        }
    }
}

/// The unit spheres of a set, and its other equalities.
pub struct Spheres {
    /// The increasing variables of each sphere on which the problem depends.
    pub groups: Vec<Vec<Var>>,
    /// The indices of the equalities that are neither those spheres nor zero.
    pub others: Vec<usize>,
}

impl Spheres {
    /// Requires that each variable of the objective lies on a sphere.
    pub fn of(objective: &Polynomial, set: &Set) -> Result<Self, Misfit> {
        let (mut groups, mut others) = (Vec::new(), Vec::new());
        let mut owners: BTreeMap<Var, usize> = BTreeMap::new();
        for (index, equality) in set
            .equalities
            .iter()
            .enumerate()
            .filter(|(_, h)| !h.is_zero())
        {
            let group: Vec<Var> = variables(equality).collect();
            let is_sphere = !group.is_empty()
                && is_unit_level(equality, &Polynomial::power_sum(group.clone(), 2));
            if is_sphere && group.iter().all(|var| !owners.contains_key(var)) {
                owners.extend(group.iter().map(|&var| (var, groups.len())));
                groups.push(group);
            } else if !(is_sphere && groups.contains(&group)) {
                others.push(index);
            }
        }
        let mut used = vec![false; groups.len()];
        for var in variables(objective) {
            used[*owners.get(&var).ok_or(Misfit::OffTheSpheres(var))?] = true;
        }
        for var in others
            .iter()
            .flat_map(|&index| variables(&set.equalities[index]))
        {
            owners
                .get(&var)
                .into_iter()
                .for_each(|&group| used[group] = true);
        }
        let groups = groups
            .into_iter()
            .zip(used)
            .filter_map(|(group, used)| used.then_some(group));
        Ok(Self {
            groups: groups.collect(),
            others,
        })
    }

    /// Whether the set has no constraints but these spheres.
    pub fn make_up(&self, set: &Set) -> bool {
        set.constraints()
            .filter(|constraint| !constraint.is_zero())
            .count()
            == self.groups.len()
    }

    /// Two terms, other than the constant, whose degrees in some sphere have different keys.
    pub fn unlike_terms(
        &self,
        polynomial: &Polynomial,
        key: fn(u32) -> u32,
    ) -> Option<[Monomial; 2]> {
        let mut terms = polynomial
            .monomials()
            .rev()
            .filter(|monomial| monomial.degree() > 0);
        let first = terms.next()?;
        let degree = |monomial: &Monomial, group: &Vec<Var>| match self.groups.len() {
            1 => key(monomial.degree()),
            _ => key(monomial.degree_in(|var| group.binary_search(&var).is_ok())),
        };
        let degrees: Vec<u32> = self
            .groups
            .iter()
            .map(|group| degree(first, group))
            .collect();
        let differs = |monomial: &&Monomial| {
            self.groups
                .iter()
                .zip(&degrees)
                .any(|(group, &d)| degree(monomial, group) != d)
        };
        terms
            .find(differs)
            .map(|second| [first.split().0, second.split().0])
    }

    /// The spheres as a proof lists them. One is complex if the pairs make up all its variables.
    pub fn listed(&self, complex_pairs: &[[Var; 2]]) -> Vec<Sphere> {
        let sphere = |group: &Vec<Var>| {
            let inside = complex_pairs
                .iter()
                .filter(|pair| pair.iter().all(|var| group.binary_search(var).is_ok()));
            let (real, imaginary): (Vec<Var>, Vec<Var>) =
                inside.map(|pair| (pair[0], pair[1])).unzip();
            match 2 * real.len() == group.len() {
                true => Sphere { real, imaginary },
                false => Sphere {
                    real: group.clone(),
                    imaginary: Vec::new(),
                },
            }
        };
        self.groups.iter().map(sphere).collect()
    }
}

/// The variables that occur, in increasing order.
fn variables(polynomial: &Polynomial) -> impl Iterator<Item = Var> {
    let mut occurs = Vec::new();
    for &(var, _) in polynomial
        .monomials()
        .flat_map(Monomial::powers)
        .filter(|power| power.0 < FIRST_CONSTANT)
    {
        occurs.resize(occurs.len().max(var as usize + 1), false);
        occurs[var as usize] = true;
    }
    (0..)
        .zip(occurs)
        .filter_map(|(var, occurs)| occurs.then_some(var))
}
