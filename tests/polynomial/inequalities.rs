use super::*;

const MOTZKIN: &str = "x^4*y^2 + x^2*y^4 + z^6 - 3x^2*y^2*z^2";
const ROBINSON: &str =
    "x^6 + y^6 + z^6 - (x^4*y^2 + x^2*y^4 + x^4*z^2 + x^2*z^4 + y^4*z^2 + y^2*z^4) + 3x^2*y^2*z^2";
const HORN: &str = "dot(u, u)^2 - 4*sum(u[i]^2*u[mod(i, 5) + 1]^2 for i in 1..5)";

#[test]
fn nonnegative_forms_that_are_no_sums_of_squares() {
    for form in [
        MOTZKIN,
        ROBINSON,
        HORN,
        "x^2*y^2 + y^2*z^2 + z^2*x^2 + w^4 - 4x*y*z*w",
    ] {
        verdicts(true, &[&format!("prove {form} >= 0")]);
        verdicts(false, &[&format!("sos {form}")]);
    }
}

#[test]
fn tight_inequalities_under_constraints() {
    verdicts(
        true,
        &[
            "prove (x + y + z + w)^4 >= 256x*y*z*w subject to x >= 0, y >= 0, z >= 0, w >= 0",
            "prove x*(x-y)*(x-z) + y*(y-z)*(y-x) + z*(z-x)*(z-y) >= 0 subject to x >= 0, y >= 0, z >= 0",
            "prove x + y + z >= 3 subject to x*y*z == 1, x >= 0, y >= 0, z >= 0",
            "prove 5 >= x^2 + y^2 subject to 2x >= 1, 2y >= 1, x*y <= 1",
            "prove x^4 - 2x^2 + 1 >= 0 subject to x^3 == x",
            "prove (1 + x)^7 >= 1 + 7x subject to x >= -1",
        ],
    );
}

#[test]
fn constraints_that_are_degenerate_at_the_zero() {
    verdicts(
        true,
        &[
            "prove x >= 0 subject to x^3 >= 0",
            "prove x >= 0 subject to x^2 == 0",
            "prove 1 >= x^2 subject to (1 - x^2)^3 >= 0",
        ],
    );
}

#[test]
fn squares_with_irrational_zeros() {
    verdicts(
        true,
        &[
            "sos (x^2 - 2)^2 + (y^3 - x*y - 7)^2",
            "sos (x^2 + y^2 - 3)^2 + (x*y - z - 1)^2 + (z^2 - 5)^2",
            "sos (x^2 + y^2 + z^2)^2 - 3(x^3*y + y^3*z + z^3*x)",
            "sos (x^3 - 3x*y + 11)^2 + (y^3 - 7x + 2y - 13)^2",
            "sos (x - sqrt(2))^2",
            "prove x^2 + sqrt(2)*x + 1/2 >= 0",
            "prove (x - pi)^2 >= 0",
        ],
    );
}

#[test]
fn strictness_is_respected() {
    verdicts(
        true,
        &[
            "prove x^2 + 1 > 0",
            "prove x^2 + (x*y - 1)^2 > 0",
            "prove 0 >= 0",
            "prove pi > 3.14159",
        ],
    );
    verdicts(
        false,
        &[
            "prove x^2 > 0",
            "prove 0*x > 0",
            "prove (x - sqrt(2))^2 > 0",
            "prove (2x - pi + 1)^2 > 0",
            "prove (x^2 - 2)^2 > 0",
        ],
    );
}

#[test]
fn false_by_less_than_a_double_can_see() {
    verdicts(
        false,
        &[
            "prove (x - 3)^2 + (y - 1/7)^2 >= 1e-30",
            "prove (x^2 - 2)^2 >= 1e-40",
            "prove x + y >= -1.414213562373095048 subject to x^2 + y^2 == 1",
            "sos (x - 3)^2 + (y - 1/7)^2 - 1e-30",
        ],
    );
}

#[test]
fn translated_and_stretched_forms_get_a_multiplier_that_fits() {
    let motzkin = "let M(a, b, c) = a^4*b^2 + a^2*b^4 + c^6 - 3*a^2*b^2*c^2";
    for point in ["(x + 10, y - 3, z + 7/3)", "(x/500, y/500, 1000z)"] {
        verdicts(true, &[&format!("{motzkin}; prove M{point} >= 0")]);
    }
    verdicts(
        false,
        &[&format!("{motzkin}; sos M(x + 1/2, y + 7/3, z + 7/3)")],
    );
}

#[test]
fn squares_that_the_script_spells_out_are_used() {
    let residuals = "let b = [15, 55, 225, 979, 4425]
        let r(k) = sum(u[j]^k for j in 1..5) - b[k]
        let p = sum(k*r(k)^2 for k in 1..5)";
    for question in [
        "prove p >= 0",
        "prove p > -1/3",
        "sos p + 2",
        "maximize 7 - p",
    ] {
        let outcome = ask(&format!("{residuals}\n{question}"));
        assert_eq!(outcome.status, Status::Certified, "{question}");
        assert_eq!(
            outcome.findings.method,
            Some("written squares"),
            "{question}"
        );
    }
}

#[test]
fn false_only_far_out() {
    verdicts(
        false,
        &[
            "prove x^2 + (1 - x*y)^2 >= 1e-12",
            "prove x^2 + (3 + x^2*y)^2 >= 1e-9",
        ],
    );
}

#[test]
fn cheap_cones_prove_what_lies_in_them_and_refute_nothing() {
    for (polynomial, method) in [
        ("x^4 + x^2*y^2 + y^4 + x^3*y", "dsos"),
        ("x^2 + 4x*y + 5y^2", "sdsos"),
    ] {
        let outcome = ask(&format!("sos {polynomial} with method = {method}"));
        assert_eq!(
            (assertion(&outcome), outcome.findings.method),
            (Assertion::Holds(true), Some(method))
        );
    }
    assert_eq!(
        ask("sos x^2 + 4x*y + 5y^2 with method = dsos").status,
        Status::Unknown
    );
}

#[test]
fn a_named_method_does_not_fall_back() {
    assert_eq!(
        ask(&format!("prove {MOTZKIN} >= 0 with method = lasserre")).status,
        Status::Unknown
    );
}

#[test]
fn random_squares_are_found_and_lowered_ones_refuted() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..12 {
        let [a, b] = [(); 2].map(|()| random.i32(-2..3));
        let mut vanishing = || {
            let terms =
                ["X", "Y", "X^2", "X*Y", "Y^2"].map(|m| format!("({})*{m}", random.i32(-4..5)));
            format!("({})^2", terms.join(" + "))
                .replace('X', &format!("(x - ({a}))"))
                .replace('Y', &format!("(y - ({b}))"))
        };
        let sum = [(); 3].map(|()| vanishing()).join(" + ");
        verdicts(true, &[&format!("sos {sum}")]);
        verdicts(false, &[&format!("prove {sum} >= 1e-12")]);
    }
}
