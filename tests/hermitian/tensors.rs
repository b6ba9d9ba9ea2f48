//! Questions to test with, and a way to ask them.

use std::sync::Arc;

use num_complex::Complex;
use tpo::check::hermitian::{self, Decomposition};
use tpo::check::{Assertion, Field, Form, HermitianTensor, Problem, Proof, Question};
use tpo::exact::{Constants, Monomial, Polynomial, Rational};
use tpo::lang::{Method, Options, Task};
use tpo::prove::{self, BadQuestion, Outcome};
use tpo::solve::Control;
use tpo::solve::sdp::Backend;

pub type Gaussian = Complex<i64>;

/// The real tensor with these entries in its flattening.
pub fn real_tensor<T: Into<Rational>>(
    shape: &[usize],
    entry: impl Fn(usize, usize) -> T,
) -> HermitianTensor {
    let side = shape.iter().product();
    let row = |i| {
        (0..side)
            .map(|j| Polynomial::constant(entry(i, j)))
            .collect()
    };
    HermitianTensor {
        shape: shape.to_vec(),
        real: (0..side).map(row).collect(),
        imaginary: vec![vec![Polynomial::zero(); side]; side],
    }
}

/// The real tensor of two factors whose entries depend on four indices, counted from 1.
pub fn by_indices<T: Into<Rational>>(
    shape: [usize; 2],
    entry: impl Fn([i64; 4]) -> T,
) -> HermitianTensor {
    let n = shape[1];
    real_tensor(&shape, |i, j| {
        entry([i / n, i % n, j / n, j % n].map(|index| index as i64 + 1))
    })
}

/// Σ weight·vvᴴ, where v is the Kronecker product of a term's vectors.
pub fn sum_of_terms(shape: &[usize], terms: &[(Rational, Vec<Vec<Gaussian>>)]) -> HermitianTensor {
    let mut tensor = real_tensor(shape, |_, _| 0);
    for (weight, vectors) in terms {
        let times = |v: Vec<Gaussian>, w: &Vec<Gaussian>| {
            v.iter()
                .flat_map(|a| w.iter().map(move |b| a * b))
                .collect()
        };
        let v = vectors.iter().fold(vec![Gaussian::ONE], times);
        for (i, j) in tensor.places() {
            let entry = v[i] * v[j].conj();
            tensor.real[i][j] += &Polynomial::constant(entry.re).scaled(weight);
            tensor.imaginary[i][j] += &Polynomial::constant(entry.im).scaled(weight);
        }
    }
    tensor
}

/// Σ (w·x)ᵐ.
pub fn sum_of_powers(order: u32, vectors: &[Vec<i64>]) -> Polynomial {
    let linear = |w: &Vec<i64>| {
        (0..)
            .map(Monomial::variable)
            .zip(w.iter().map(|&x| Rational::from(x)))
            .collect::<Polynomial>()
    };
    vectors.iter().map(|w| linear(w).pow(order)).sum()
}

fn problem(variables: usize, question: Question) -> Problem {
    let variables = (1..=variables).map(|i| format!("x{i}")).collect();
    Problem {
        variables,
        constants: Constants::default(),
        question,
    }
}

pub fn hcp(tensor: HermitianTensor, field: Field) -> Problem {
    problem(0, Question::HermitianCompletelyPositive { tensor, field })
}

pub fn hcop(tensor: HermitianTensor, field: Field) -> Problem {
    problem(0, Question::HermitianCopositive { tensor, field })
}

pub fn cp(variables: usize, order: u32, polynomial: Polynomial) -> Problem {
    problem(
        variables,
        Question::CompletelyPositive(Form { order, polynomial }),
    )
}

pub fn cp_matrix<T: Into<Rational>>(side: usize, entry: impl Fn(usize, usize) -> T) -> Problem {
    let term = |(i, j): (usize, usize)| {
        (
            Monomial::from_powers([(i as u32, 1), (j as u32, 1)]),
            entry(i, j).into(),
        )
    };
    cp(
        side,
        2,
        (0..side)
            .flat_map(|i| (0..side).map(move |j| (i, j)))
            .map(term)
            .collect(),
    )
}

pub fn ask_with(problem: Problem, options: Options) -> Result<Outcome, BadQuestion> {
    let task = Task {
        name: "q".into(),
        problem: Arc::new(problem),
        options,
        complex_pairs: Vec::new(),
        squared: Vec::new(),
        span: Default::default(),
    };
    prove::answer(&task, &Control::default(), &Backend::default())
}

pub fn ask(problem: Problem, method: Method) -> Outcome {
    ask_with(
        problem,
        Options {
            method,
            ..Options::default()
        },
    )
    .unwrap()
}

/// The verdict that the checker accepted, if any.
pub fn verdict(outcome: &Outcome) -> Option<bool> {
    match outcome.proved.as_ref()?.verified.assertion() {
        Assertion::Holds(holds) => Some(*holds),
        _ => None,
    }
}

pub fn decomposition(outcome: &Outcome) -> &Decomposition {
    match &outcome
        .proved
        .as_ref()
        .unwrap()
        .verified
        .certificate()
        .proof
    {
        Proof::CompletePositivity(hermitian::Proof::Decomposition(terms)) => terms,
        other => panic!("not a decomposition: {other:?}"),
    }
}
