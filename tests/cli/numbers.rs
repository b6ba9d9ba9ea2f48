//! Numbers as they are shown.

use tpo::exact::{Interval, Rational};
use tpo::formats::number;
use tpo::report::numbers::{Rounding, approximate, ball, bound, complex, decimal, exact, float};

fn read(text: &str) -> Rational {
    text.parse()
        .ok()
        .or_else(|| number::decimal(text).ok())
        .unwrap_or_else(|| panic!("{text} is not a number"))
}

#[test]
fn known_values() {
    for (value, down, up) in [
        ("1/3", "0.333", "0.334"),
        ("-1/3", "-0.334", "-0.333"),
        ("9999/1000", "9.99", "10"),
        ("123456", "123000", "124000"),
        ("1/30000000", "3.33e-8", "3.34e-8"),
        ("-1000000000000001", "-1.01e15", "-1e15"),
        ("0", "0", "0"),
    ] {
        let shown =
            [Rounding::Down, Rounding::Up].map(|rounding| decimal(&read(value), 3, rounding));
        assert_eq!(shown, [down, up]);
    }
    let shown = [
        "3/4",
        "1/10",
        "1/1000000000",
        "-40000003/10000000",
        "49/12",
        "123456789012345/100000000000000",
    ]
    .map(|value| exact(&read(value)));
    assert_eq!(
        shown,
        [
            "3/4",
            "0.1",
            "1e-9",
            "-4.0000003",
            "49/12",
            "1.23456789012345"
        ]
    );
    assert_eq!(
        [0.99999999999, -0.0, f64::INFINITY].map(float),
        ["1", "0", "inf"]
    );
    let shown = [("1", "0"), ("0", "-1"), ("1", "-2"), ("a", "b - c")]
        .map(|(real, imaginary)| complex(real, imaginary));
    assert_eq!(shown, ["1", "-im", "1 - 2*im", "a + (b - c)*im"]);
}

#[test]
fn an_approximation_keeps_the_places_that_are_known() {
    for (value, error, shown) in [
        ("-1.03162845", "8.5e-7", "-1.031628"),
        ("-3.99999999", "3e-7", "-4"),
        ("1e-9", "1e-7", "0"),
        ("4.12345", "2", "4.123"),
    ] {
        assert_eq!(approximate(&read(value), &read(error)), shown);
    }
}

#[test]
fn what_is_shown_encloses_what_is_proved() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let mut draw = || {
            Rational::new(
                random.i64(..) >> random.u32(..64),
                random.i64(1..) >> random.u32(..63) | 1,
            ) * Rational::power_of_two(random.i64(-90..90))
        };
        let (value, width) = (draw(), draw().abs());
        assert_eq!(read(&exact(&value)), value);
        assert!(
            read(&bound(&value, 10, Rounding::Down)) <= value
                && value <= read(&bound(&value, 10, Rounding::Up))
        );
        let interval = Interval::between(value.clone(), value + width);
        let (center, radius) = ball(&interval, 10);
        let shown = Interval::around(
            &read(&center),
            &radius.map_or(Rational::ZERO, |radius| read(&radius)),
        );
        assert!(
            shown.contains(interval.lower()) && shown.contains(interval.upper()),
            "{interval:?}"
        );
    }
}
