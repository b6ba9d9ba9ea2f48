//! Irrational constants: exact where they can be, and rigorously enclosed elsewhere.

use tpo::check::Question;
use tpo::exact::{Constant, Interval, Rational};
use tpo::formats::number::decimal;

use crate::{assert_errors, assert_values, run};

/// The values are from Python's `decimal`, to 70 places.
#[test]
fn enclosures_are_narrow_and_hold_the_value() {
    for (expression, digits) in [
        (
            "pi",
            "3.1415926535897932384626433832795028841971693993751058209749445923078164",
        ),
        (
            "sin(4)",
            "-0.7568024953079282513726390945118290941359128873364725714854167734013105",
        ),
        (
            "cos(10^20)",
            "0.7639704044417283004001468027378811228344734417470044806221890669465903",
        ),
        (
            "tan(11/7)/1000",
            "-1.5816660411069837079729290816982181588307067207641275324514813661542742",
        ),
        (
            "atan(-3)",
            "-1.2490457723982544258299170772810901230778294041298967190546692367971520",
        ),
        (
            "atan(3/4)",
            "0.6435011087932843868028092287173226380415105911153123828656061187135125",
        ),
        (
            "exp(1)",
            "2.7182818284590452353602874713526624977572470936999595749669676277240766",
        ),
        (
            "exp(-pi)",
            "0.0432139182637722497744177371717280112757281098106330829807196874010508",
        ),
        (
            "log(1000)",
            "6.9077552789821370520539743640530926228033044658863189280999837029027178",
        ),
        (
            "log(0.7)",
            "-0.3566749439387323789126387112411844779640167590469117875739377510299927",
        ),
        (
            "sqrt(pi)",
            "1.7724538509055160272981674833411451827975494561223871282138077898529113",
        ),
        (
            "1/(1 + pi)",
            "0.2414530070052238546555693109551071358615736343594690033310117862174519",
        ),
        (
            "2^(1/3)",
            "1.2599210498948731647672106072782283505702514647015079800819751121552997",
        ),
        (
            "cos(3pi/7)",
            "0.2225209339563144042889025644967947594663555687645449553119870158974212",
        ),
    ] {
        let problem = run(&format!("minimize {expression}"))
            .tasks
            .remove(0)
            .problem;
        let Question::Minimize { objective, .. } = &problem.question else {
            unreachable!()
        };
        let range = problem.constants.enclose(objective).unwrap();
        let truth = Interval::around(&decimal(digits).unwrap(), &decimal("1e-68").unwrap());
        assert!(range.overlaps(&truth), "{expression}");
        assert!(range.width() < Rational::power_of_two(-195), "{expression}");
    }
}

#[test]
fn what_is_exact_is_kept_exact() {
    assert_values(
        "",
        &[
            (
                "sqrt(2)*sqrt(3) - sqrt(6), 1/sqrt(2) - sqrt(1/2), sqrt(8)/sqrt(2)",
                "0 0 2",
            ),
            (
                "1/(sqrt(2) + sqrt(3)) - sqrt(3) + sqrt(2), sqrt(9/4), sqrt(-4)",
                "0 3/2 2*im",
            ),
            (
                "sqrt(10007^2), sqrt(10007*10009) == sqrt(10007)*sqrt(10009)",
                "10007 true",
            ),
            (
                "((1 + sqrt(5))^50 - (1 - sqrt(5))^50)/(2^50*sqrt(5))",
                "12586269025",
            ),
            (
                "sin(0), cos(0), tan(0), atan(0), exp(0), log(1)",
                "0 1 0 0 1 0",
            ),
            (
                "sin(7pi/6), cos(pi/6)^2, tan(3pi/4), 4cos(2pi/5) - sqrt(5)",
                "-1/2 3/4 -1 -1",
            ),
            ("sin(pi/12)*cos(pi/12), 4cos(pi/5) - sqrt(5)", "1/4 1"),
            (
                "sin(pi/7) - sin(6pi/7), sin(-4) + sin(2 + 2), cos(-1) - cos(1)",
                "0 0 0",
            ),
            (
                "4pi/pi, 1/(1/pi) - pi, 4atan(1) - π, exp(im*pi)",
                "4 0 0 -1",
            ),
            (
                "floor(100pi), floor(-sqrt(2)), abs(3 - pi) - pi, max(pi, 22/7)",
                "314 -2 -3 22/7",
            ),
            (
                "exp(-1000) > 0, sin(1e-100) > 0, log(1 - 1e-100) < 0",
                "true true true",
            ),
            ("exp(9000)", "exp(9000)"),
            ("sqrt(2)", "sqrt(2) ≈ 1.4142135623730951"),
        ],
    );
}

#[test]
fn what_an_enclosure_cannot_decide_is_an_error() {
    assert_errors(
        "var x; let one = sin(1)^2 + cos(1)^2",
        &[
            ("print floor(one)", "cannot decide the floor"),
            ("print abs(one - 1)", "cannot decide the sign"),
            ("print if one == 1 then 1 else 0", "cannot decide the sign"),
            ("print 1/(one - 1)", "may be zero"),
            ("print log(0)", "must be positive"),
            ("print tan(pi/2)", "pole"),
            ("print sin(x)", "must be a constant"),
            ("print sqrt(im)", "must be real-valued"),
            ("print (-8)^(1/3)", "must be positive"),
        ],
    );
}

#[test]
fn a_problem_has_only_its_own_constants_in_a_fixed_order() {
    let last = |script: &str| run(script).tasks.pop().unwrap().problem;
    let question = "var x; minimize sin(1)*x^2 + sqrt(30)*x + log(2) + sqrt(7)";
    let problem = last(question);
    assert_eq!(
        problem,
        last(&format!(
            "var y; let a = log(2) + sqrt(7) + sqrt(5) + exp(3); {question}"
        ))
    );
    assert_eq!(
        problem.constants.0[..2],
        [7, 30].map(|n| Constant::Sqrt(n.into()))
    );
    assert_eq!(problem.constants.0.len(), 4);
}

#[test]
fn entries_that_overlap_take_their_hull() {
    let problem = run("copositive [[1, log(6)], [log(2) + log(3), 1]]")
        .tasks
        .remove(0)
        .problem;
    let [Constant::Enclosed { name, interval }] = &problem.constants.0[..] else {
        panic!("{problem:?}");
    };
    assert!(name.starts_with("hull("));
    assert!(
        interval.contains(
            &decimal("1.7917594692280550008124773583807022727229906921830047058553743431308879")
                .unwrap()
        )
    );
}
