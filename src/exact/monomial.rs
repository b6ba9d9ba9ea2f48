//! Sparse monomials in graded lexicographic order.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Mul;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// An indeterminate: the variable of that index, or from [`FIRST_CONSTANT`] on an irrational
/// constant.
pub type Var = u32;

/// The indeterminate that stands for the first irrational constant.
pub const FIRST_CONSTANT: Var = 1 << 30;

/// The largest degree of a monomial that is read from text.
pub const MAX_DEGREE: u32 = 10_000;

/// A product of powers. Higher degree is greater, and then x₁ > x₂ > ….
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Monomial {
    degree: u32,
    /// Increasing indeterminates with positive exponents.
    powers: Box<[(Var, u32)]>,
}

impl Monomial {
    pub fn one() -> Self {
        Self::default()
    }

    pub fn variable(var: Var) -> Self {
        Self::from_powers([(var, 1)])
    }

    /// The product of the powers, which may come in any order and repeat.
    pub fn from_powers(powers: impl IntoIterator<Item = (Var, u32)>) -> Self {
        let mut powers: Vec<(Var, u32)> = powers.into_iter().collect();
        powers.retain(|power| power.1 > 0);
        powers.sort_unstable();
        powers.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 += if same { next.1 } else { 0 };
            same
        });
        Self {
            degree: powers.iter().map(|power| power.1).sum(),
            powers: powers.into(),
        }
    }

    /// The monomial whose exponent of variable i is the i-th item.
    pub fn from_exponents(exponents: impl IntoIterator<Item = u32>) -> Self {
        Self::from_powers((0..).zip(exponents))
    }

    /// Indeterminates in increasing order, with their positive exponents.
    pub fn powers(&self) -> &[(Var, u32)] {
        &self.powers
    }

    pub fn exponent(&self, var: Var) -> u32 {
        let found = self.powers.iter().find(|power| power.0 == var);
        found.map_or(0, |power| power.1)
    }

    pub fn is_one(&self) -> bool {
        self.degree == 0
    }

    /// The degree in the variables. Constants do not count.
    pub fn degree(&self) -> u32 {
        self.degree_in(|var| var < FIRST_CONSTANT)
    }

    /// The degree in the chosen indeterminates.
    pub fn degree_in(&self, chosen: impl Fn(Var) -> bool) -> u32 {
        let powers = self.powers.iter().filter(|power| chosen(power.0));
        powers.map(|power| power.1).sum()
    }

    /// The factor in the variables, and the factor in the constants.
    pub fn split(&self) -> (Self, Self) {
        let (variables, constants): (Vec<_>, Vec<_>) = self
            .powers
            .iter()
            .partition(|power| power.0 < FIRST_CONSTANT);
        (Self::from_powers(variables), Self::from_powers(constants))
    }

    /// The quotient, if `divisor` divides this monomial.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let divides = divisor
            .powers
            .iter()
            .all(|&(var, e)| e <= self.exponent(var));
        let rest = self
            .powers
            .iter()
            .map(|&(var, e)| (var, e - divisor.exponent(var)));
        divides.then(|| Self::from_powers(rest))
    }

    /// The monomial in ordinary notation.
    pub fn show(&self, name: &dyn Fn(Var) -> String) -> String {
        let factors = self.powers.iter().map(|&(var, exponent)| match exponent {
            1 => name(var),
            _ => format!("{}^{exponent}", name(var)),
        });
        match self.is_one() {
            true => "1".into(),
            false => factors.collect::<Vec<_>>().join("*"),
        }
    }
}

impl Mul for &Monomial {
    type Output = Monomial;

    fn mul(self, other: Self) -> Monomial {
        Monomial::from_powers([&self.powers[..], &other.powers[..]].concat())
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |power: &(Var, u32)| (Var::MAX - power.0, power.1);
        let lexicographic = || {
            self.powers
                .iter()
                .map(key)
                .cmp(other.powers.iter().map(key))
        };
        self.degree.cmp(&other.degree).then_with(lexicographic)
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The name of an indeterminate in a certificate: `x1`, `x2`, … and `c1`, `c2`, ….
pub(super) fn plain_name(var: Var) -> String {
    match var.checked_sub(FIRST_CONSTANT) {
        Some(constant) => format!("c{}", constant + 1),
        None => format!("x{}", var + 1),
    }
}

impl fmt::Debug for Monomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(&plain_name))
    }
}

/// Reads `1` or `x1^2*x3*c1`.
impl FromStr for Monomial {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let positive = |digits: &str| {
            let plain = digits.bytes().all(|digit| digit.is_ascii_digit());
            digits
                .parse::<u32>()
                .ok()
                .filter(|n| plain && (1..=FIRST_CONSTANT).contains(n))
        };
        let power = |factor: &str| {
            let (name, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
            let var = match name.split_at_checked(1)? {
                ("x", index) => positive(index)? - 1,
                ("c", index) => positive(index)? - 1 + FIRST_CONSTANT,
                _ => return None,
            };
            Some((var, positive(exponent)?))
        };
        if text == "1" {
            return Ok(Self::one());
        }
        let powers: Option<Vec<(Var, u32)>> = text.split('*').map(power).collect();
        let powers = powers.ok_or("expected a monomial such as \"x1^2*x3\"")?;
        if powers.iter().map(|power| u64::from(power.1)).sum::<u64>() > MAX_DEGREE.into() {
            return Err(format!("a monomial has degree above {MAX_DEGREE}"));
        }
        Ok(Self::from_powers(powers))
    }
}

impl Serialize for Monomial {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.show(&plain_name))
    }
}

impl<'de> Deserialize<'de> for Monomial {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(de::Error::custom)
    }
}
