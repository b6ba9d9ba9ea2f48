//! The programs of Algorithm 3.6 (Cui, Dai and Nie, 2014). Each minimises a polynomial over the
//! eigenvectors, as the Jacobian equations describe them, whose eigenvalue lies in a window.

use crate::check::Set;
use crate::check::eigen::JacobianSystem;
use crate::exact::{Monomial, Polynomial, Rational};

/// A polynomial to minimise on a set.
pub struct Program {
    pub objective: Polynomial,
    pub set: Set,
}

/// Closed bounds on the eigenvalue. One that is absent is infinite.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    pub lower: Option<&'a Rational>,
    pub upper: Option<&'a Rational>,
}

impl JacobianSystem {
    pub fn within(&self, window: Window) -> Set {
        let set = self.up_to(window.upper);
        match window.lower {
            Some(lower) => set.and_nonnegative(&self.eigenvalue - Polynomial::from(lower.clone())),
            None => set,
        }
    }

    /// Minus the greatest eigenvalue in the window: the paper's (3.4), (3.9) and (3.13).
    pub fn greatest(&self, window: Window) -> Program {
        Program {
            objective: -&self.eigenvalue,
            set: self.within(window),
        }
    }

    /// The least eigenvalue in the window: (3.12).
    pub fn least(&self, window: Window) -> Program {
        Program {
            objective: self.eigenvalue.clone(),
            set: self.within(window),
        }
    }

    /// A generic linear function, which has one minimiser among infinitely many eigenvectors: (4.1).
    pub fn extreme_vector(&self, window: Window, random: &mut fastrand::Rng) -> Program {
        let term = |var| {
            (
                Monomial::variable(var),
                Rational::new(random.i32(-1000..=1000), 1000),
            )
        };
        Program {
            objective: (0..self.variables as u32).map(term).collect(),
            set: self.within(window),
        }
    }
}
