//! Accepted certificates, each spoiled in ways that the checker must refuse for the right reason.

use tpo::check::eigen::{
    AlgebraicPoint, Completeness, Count, Derivation, Disc, Eigenpair, Fault, Proof, Step,
};
use tpo::check::{self, Assertion, Certificate, Eigenproblem, Question, Rejection, Spectrum};
use tpo::exact::{Constant, Interval, Polynomial, Rational};

use crate::ask;

/// The parts of a certificate about eigenvalues.
struct Parts<'a> {
    problem: &'a mut Eigenproblem,
    spectrum: &'a mut Spectrum,
    proof: &'a mut Proof,
}

impl Parts<'_> {
    fn completeness(&mut self) -> &mut Completeness {
        self.proof.completeness.as_mut().unwrap()
    }

    fn count(&mut self) -> &mut Count {
        self.completeness().count.as_mut().unwrap()
    }

    fn derivation(&mut self) -> &mut Derivation {
        self.completeness().derivation.as_mut().unwrap()
    }

    /// Moves the first box that is real, or is not, to the front.
    fn disc(&mut self, real: bool) -> &mut Disc {
        let boxes = &mut self.count().boxes;
        let index = boxes
            .iter()
            .position(|disc| disc.is_real() == real)
            .unwrap();
        boxes.swap(0, index);
        &mut boxes[0]
    }

    fn point(&mut self) -> &mut AlgebraicPoint {
        match &mut self.proof.eigenpairs[0] {
            Eigenpair::Algebraic(point) => point,
            Eigenpair::Box(_) => panic!("the first eigenpair is in a box"),
        }
    }

    fn forget(&mut self, index: usize) {
        self.spectrum.enclosures.remove(index);
        self.proof.eigenpairs.remove(index);
    }

    fn claim_less(&mut self) {
        self.spectrum.complete = false;
        self.proof.completeness = None;
    }
}

fn certificate(question: &str) -> Certificate {
    ask(question).proved.unwrap().verified.certificate().clone()
}

fn verdict(certificate: &Certificate, change: impl FnOnce(&mut Parts)) -> Result<(), Rejection> {
    let mut certificate = certificate.clone();
    let (claim, proof) = (&mut certificate.claim, &mut certificate.proof);
    let (
        Question::Eigenvalues(problem),
        Assertion::Eigenvalues(spectrum),
        check::Proof::Eigenvalues(proof),
    ) = (&mut claim.problem.question, &mut claim.assertion, proof)
    else {
        panic!("the certificate is not about eigenvalues");
    };
    change(&mut Parts {
        problem,
        spectrum,
        proof,
    });
    check::verify(certificate.to_json().as_bytes()).map(|_| ())
}

type Row = (&'static str, fn(&mut Parts), Result<(), Rejection>);

fn refused(fault: Fault) -> Result<(), Rejection> {
    Err(fault.into())
}

#[track_caller]
fn assert_table(question: &str, rows: &[Row]) {
    let certificate = certificate(question);
    assert_eq!(verdict(&certificate, |_| ()), Ok(()));
    for (name, change, expected) in rows {
        assert_eq!(&verdict(&certificate, change), expected, "{name}");
    }
}

fn at(value: i32) -> Interval {
    Interval::point(value.into())
}

/// Thirteen eigenvectors, some of them not real.
const GENERIC: &str =
    "zeig x^4 + 5*x^3*y - 2*x*y^2*z + 3*y^4 + 7*x^2*z^2 - z^4 + y*z^3 with method = homotopy";

#[test]
fn count() {
    assert_table(
        GENERIC,
        &[
            (
                "boxes in another order",
                |p| p.count().boxes.reverse(),
                Ok(()),
            ),
            (
                "a box dropped",
                |p| {
                    p.disc(true);
                    p.count().boxes.remove(0);
                },
                refused(Fault::Miscounted { found: 12 }),
            ),
            (
                "a box added again",
                |p| {
                    let copy = p.disc(true).clone();
                    p.count().boxes.push(copy);
                },
                refused(Fault::Miscounted { found: 14 }),
            ),
            (
                "a box repeated in place of another",
                |p| {
                    let copy = p.disc(true).clone();
                    *p.count()
                        .boxes
                        .iter_mut()
                        .rfind(|disc| disc.is_real())
                        .unwrap() = copy;
                },
                refused(Fault::Repeated),
            ),
            (
                "a box beside its conjugate",
                |p| {
                    let mut conjugate = p.disc(false).clone();
                    conjugate
                        .center
                        .iter_mut()
                        .chain(conjugate.inverse.iter_mut().flatten())
                        .for_each(|z| z[1] = -&z[1]);
                    *p.count()
                        .boxes
                        .iter_mut()
                        .rfind(|disc| !disc.is_real())
                        .unwrap() = conjugate;
                },
                refused(Fault::Repeated),
            ),
            (
                "a real box called non-real, though it meets its conjugate",
                |p| {
                    let disc = p.disc(true);
                    disc.center[0][1] = &disc.radius / Rational::from(4);
                },
                refused(Fault::NeitherRealNorNot { disc: 0 }),
            ),
            (
                "a real box moved off the axis, to count for two",
                |p| {
                    let disc = p.disc(true);
                    disc.center[0][1] = &disc.radius * Rational::from(2);
                    let other = p.count().boxes.iter().position(Disc::is_real).unwrap();
                    p.count().boxes.remove(other);
                },
                refused(Fault::NotContracted),
            ),
            (
                "a separator that tells nothing apart",
                |p| p.count().separator.fill(0),
                refused(Fault::Repeated),
            ),
            (
                "an eigenvalue left out",
                |p| p.forget(1),
                refused(Fault::Uncovered),
            ),
            (
                "no count",
                |p| p.completeness().count = None,
                refused(Fault::Uncovered),
            ),
            (
                "no proof of completeness",
                |p| p.proof.completeness = None,
                Err(Rejection::Mismatch),
            ),
            (
                "another tensor",
                |p| p.problem.a.polynomial += &Polynomial::variable(0).pow(4),
                refused(Fault::NotContracted),
            ),
            (
                "order one",
                |p| {
                    p.problem.a = check::Form {
                        order: 1,
                        polynomial: Polynomial::variable(0),
                    }
                },
                refused(Fault::OrderTooLow),
            ),
        ],
    );
}

#[test]
fn boxes() {
    assert_table(
        GENERIC,
        &[
            (
                "a zero inverse",
                |p| {
                    p.disc(true)
                        .inverse
                        .iter_mut()
                        .flatten()
                        .for_each(|y| *y = Default::default())
                },
                refused(Fault::NotContracted),
            ),
            (
                "no radius",
                |p| p.disc(true).radius = Rational::ZERO,
                refused(Fault::NotContracted),
            ),
            (
                "a radius that takes in other solutions",
                |p| p.disc(true).radius = 2.into(),
                refused(Fault::NotContracted),
            ),
            (
                "a pivot out of range",
                |p| p.disc(true).pivot = 3,
                refused(Fault::WrongShape),
            ),
            (
                "a short row",
                |p| p.disc(true).inverse[1].truncate(2),
                refused(Fault::WrongShape),
            ),
            (
                "no precision",
                |p| p.proof.precision = 0,
                refused(Fault::NotContracted),
            ),
            (
                "endless precision",
                |p| p.proof.precision = u32::MAX,
                Err(Rejection::TooLarge("precision")),
            ),
        ],
    );
}

#[test]
fn enclosures() {
    assert_table(
        GENERIC,
        &[
            (
                "part of the list, not called complete",
                |p| {
                    p.claim_less();
                    p.forget(1);
                },
                Ok(()),
            ),
            (
                "increasing",
                |p| p.spectrum.enclosures.reverse(),
                refused(Fault::OutOfOrder),
            ),
            (
                "an eigenpair missing",
                |p| p.proof.eigenpairs.truncate(1),
                refused(Fault::WrongShape),
            ),
            (
                "eigenpairs swapped",
                |p| p.proof.eigenpairs.swap(0, 1),
                refused(Fault::NotEnclosed { enclosure: 0 }),
            ),
            (
                "an empty enclosure added",
                |p| {
                    p.spectrum.enclosures.insert(0, at(100));
                    p.proof.eigenpairs.insert(0, p.proof.eigenpairs[0].clone());
                },
                refused(Fault::NotEnclosed { enclosure: 0 }),
            ),
            (
                "a box taken for its centre",
                |p| {
                    p.claim_less();
                    p.spectrum.enclosures[0] = Interval::point(p.spectrum.enclosures[0].midpoint());
                },
                refused(Fault::NotEnclosed { enclosure: 0 }),
            ),
            (
                "outside the range",
                |p| p.problem.below = Some(0.into()),
                refused(Fault::NotEnclosed { enclosure: 0 }),
            ),
            (
                "against a constraint",
                |p| p.problem.set.equalities.push(Polynomial::one()),
                refused(Fault::NotEnclosed { enclosure: 0 }),
            ),
        ],
    );
}

#[test]
fn both_signs_of_an_eigenvector_count() {
    assert_table(
        "zeig x^3 + 2*y^3 with method = homotopy",
        &[(
            "the negative of a value left out",
            |p| p.forget(5),
            refused(Fault::Uncovered),
        )],
    );
    assert_table(
        "zeig x^4 + 2*y^4 subject to x <= -0.9 with method = homotopy",
        &[(
            "only −x is feasible",
            |p| p.forget(0),
            refused(Fault::Uncovered),
        )],
    );
}

#[test]
fn boxes_hold_for_every_value_of_a_constant() {
    let mut certificate = certificate("zeig pi*x^4 + y^4");
    let Constant::Enclosed { interval, .. } = &mut certificate.claim.problem.constants.0[0] else {
        panic!("π is not enclosed");
    };
    *interval = Interval::around(&interval.midpoint(), &Rational::new(1, 1000));
    assert_eq!(verdict(&certificate, |_| ()), refused(Fault::NotContracted));
}

const SINGULAR: &str = "zeig 2*x^3 + 3*x*y^2 + 3*x*z^2";

#[test]
fn derivation() {
    assert_table(
        SINGULAR,
        &[
            ("a root left out", |p| p.forget(1), refused(Fault::RootLeft)),
            (
                "a root at the end of the range left out",
                |p| {
                    p.forget(1);
                    p.problem.above = Some((-2).into());
                },
                refused(Fault::RootLeft),
            ),
            (
                "a root outside the range left out",
                |p| {
                    p.forget(1);
                    p.problem.above = Some((-1).into());
                },
                Ok(()),
            ),
            (
                "both roots left out",
                |p| {
                    p.forget(1);
                    p.forget(0);
                },
                refused(Fault::RootLeft),
            ),
            (
                "zero for χ",
                |p| {
                    p.derivation().steps.push(Step {
                        sum: Vec::new(),
                        divisor: Rational::ONE,
                    })
                },
                refused(Fault::NotEliminated),
            ),
            (
                "no steps",
                |p| p.derivation().steps.clear(),
                refused(Fault::NotEliminated),
            ),
            (
                "a cofactor changed",
                |p| {
                    p.derivation()
                        .steps
                        .last_mut()
                        .unwrap()
                        .sum
                        .push((0, Polynomial::one()))
                },
                refused(Fault::NotEliminated),
            ),
            (
                "a step that cites itself",
                |p| p.derivation().steps[0].sum[0].0 = 4,
                Err(Rejection::OutOfRange("an earlier polynomial")),
            ),
            (
                "a zero divisor",
                |p| p.derivation().steps[0].divisor = Rational::ZERO,
                Err(Rejection::OutOfRange("a divisor")),
            ),
        ],
    );
}

#[test]
fn a_count_and_a_derivation_together_give_fractions() {
    assert_table(
        "zeig x^4 + 3*y^4",
        &[
            (
                "the count alone",
                |p| p.completeness().derivation = None,
                refused(Fault::Uncovered),
            ),
            (
                "the derivation alone",
                |p| p.completeness().count = None,
                Ok(()),
            ),
            (
                "a fraction that is nearly right",
                |p| {
                    p.spectrum.enclosures[1] =
                        Interval::point(Rational::ONE + Rational::power_of_two(-100));
                },
                refused(Fault::RootLeft),
            ),
        ],
    );
}

#[test]
fn algebraic_points() {
    assert_table(
        SINGULAR,
        &[
            (
                "an interval without a root",
                |p| p.point().interval = at(7),
                refused(Fault::NoRoot),
            ),
            (
                "a constant modulus",
                |p| p.point().modulus = vec![Rational::ONE].into(),
                refused(Fault::NoRoot),
            ),
            (
                "a coordinate missing",
                |p| p.point().coordinates.truncate(3),
                refused(Fault::WrongShape),
            ),
            (
                "another eigenvalue",
                |p| p.point().coordinates[3] = vec![Rational::from(3)].into(),
                refused(Fault::Violated { condition: 0 }),
            ),
            (
                "the zero vector",
                |p| p.point().coordinates[0] = Default::default(),
                refused(Fault::Violated { condition: 3 }),
            ),
            (
                "against a constraint",
                |p| p.problem.set.inequalities.push(-Polynomial::variable(0)),
                refused(Fault::Violated { condition: 0 }),
            ),
            (
                "on the edge of a constraint",
                |p| p.problem.set.inequalities.push(Polynomial::variable(1)),
                Ok(()),
            ),
        ],
    );
    assert_table(
        "zeig sqrt(2)*(x^2 + y^2)^2",
        &[(
            "the negative square root",
            |p| {
                p.claim_less();
                p.spectrum.enclosures[0] = -&p.spectrum.enclosures[0];
                for coordinate in &mut p.point().coordinates[2..] {
                    *coordinate = coordinate
                        .coefficients()
                        .iter()
                        .map(|c| -c)
                        .collect::<Vec<_>>()
                        .into();
                }
            },
            refused(Fault::Violated { condition: 0 }),
        )],
    );
}

#[test]
fn essential_variables() {
    assert_table(
        "zeig (x + y)^4 + 2*z^4",
        &[
            ("zero left out", |p| p.forget(3), refused(Fault::Uncovered)),
            (
                "a direction in which A varies",
                |p| p.completeness().kernel[0][2] = Rational::ONE,
                refused(Fault::NotInKernel),
            ),
            (
                "the zero direction",
                |p| p.completeness().kernel[0].fill(Rational::ZERO),
                refused(Fault::NotInKernel),
            ),
            (
                "H-eigenvalues",
                |p| {
                    p.problem.kind = check::EigenKind::H;
                    p.problem.b = check::Form {
                        order: 4,
                        polynomial: Polynomial::power_sum(0..3, 4),
                    };
                },
                refused(Fault::NotInKernel),
            ),
        ],
    );
}

#[test]
fn gaps() {
    let certificate = certificate("zeig 3*x^4 + y^4 with method = jacobian, tol = 1e-3");
    assert_eq!(
        verdict(&certificate, |p| p.completeness().gaps.reverse()),
        Ok(())
    );
    for index in 0..4 {
        assert_eq!(
            verdict(&certificate, |p| drop(p.completeness().gaps.remove(index))),
            refused(Fault::Uncovered)
        );
    }
    assert_eq!(
        verdict(&certificate, |p| p.forget(1)),
        refused(Fault::Uncovered)
    );
    let stretched = verdict(&certificate, |p| {
        p.forget(0);
        p.completeness().gaps[0].lower = Some(2.into());
    });
    assert!(
        matches!(
            stretched,
            Err(Rejection::Identity(_) | Rejection::Semidefinite(_))
        ),
        "{stretched:?}"
    );
}

/// On x² − y² = 1 the only eigenvalue is 1, but the eigenvector of −2 has B < 0.
#[test]
fn gaps_on_a_level_set_do_not_pass_for_an_indefinite_form() {
    let certificate = certificate("beig x^2 + 2*y^2, x^2 - y^2");
    let Question::Eigenvalues(problem) = &certificate.claim.problem.question else {
        panic!("the certificate is not about eigenvalues");
    };
    let context = check::Context::new(&certificate.claim.problem.constants, 0);
    let system =
        check::eigen::JacobianSystem::new(&check::eigen::Pencil::new(problem, 2), &context)
            .unwrap();
    let eigenpair = [0, 1, -2].map(at);
    assert_eq!(context.range(&system.eigenvalue, &eigenpair), Ok(at(-2)));
    assert!(
        system
            .set
            .equalities
            .iter()
            .all(|h| context.range(h, &eigenpair) == Ok(at(0)))
    );
}

#[test]
fn a_cofactor_holds_only_the_variables_of_the_system() {
    assert_table(
        "zeig (x + y)^4 + (x^2 + y^2 + z^2)^2",
        &[(
            "an undeclared variable",
            |parts| {
                let step = Step {
                    sum: vec![(0, Polynomial::variable(98))],
                    divisor: Rational::ONE,
                };
                parts.derivation().steps.insert(0, step);
            },
            Err(Rejection::OutOfRange("an indeterminate")),
        )],
    );
}
