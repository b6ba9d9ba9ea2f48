//! `tpo run --plot`.

use crate::support::*;

fn picture(script: &str) -> String {
    let folder = Folder::new();
    let ended = folder.tpo(&["run", "--plot", "plot.svg", "-e", script]);
    assert!(matches!(ended.status, Some(0 | 3)), "{ended:?}");
    let picture = folder.read("plot.svg");
    assert!(picture.starts_with("<svg ") && picture.ends_with("</svg>\n"));
    assert!(
        !picture.contains("NaN") && !picture.contains("inf"),
        "{picture}"
    );
    picture
}

#[test]
fn questions_about_one_problem_share_their_panel() {
    let picture = picture(
        "var u[2]; for k in 0..3 { minimize u[1]^4 + u[2]^4 + u[1]*u[2]^3 subject to sphere(u) with level = k }",
    );
    assert_eq!(picture.matches("<g ").count(), 1);
    assert!(picture.contains("q1 … q4: bounds on the minimum") && picture.contains(">level<"));
    // One dot for each level, and one in the legend.
    assert_eq!(picture.matches("<circle").count(), 5);
}

#[test]
fn a_spectrum_has_a_dot_and_a_label_for_each_eigenvalue() {
    let picture = picture("zeig [[7/4, 0], [0, -1/8]]");
    assert!(
        picture.contains(">1.75<") && picture.contains(">-0.125<") && picture.contains("complete")
    );
    assert_eq!(picture.matches("<circle").count(), 3);
}

#[test]
fn spectra_of_one_eigenvalue_or_none_can_be_drawn() {
    assert_eq!(
        picture("zeig [[0]]; zeig [[1]] with above = 2")
            .matches("<g ")
            .count(),
        2
    );
}

#[test]
fn the_pieces_of_a_partition_fill_the_triangle() {
    let picture = picture(
        "var x, y, z; copositive x^2 + y^2 + z^2 - 9/10*(x*y + y*z + x*z) with method = partition",
    );
    let area = |polygon: &str| {
        let numbers = polygon
            .split('"')
            .next()
            .unwrap()
            .split([' ', ','])
            .map(|number| number.parse().unwrap());
        let [a, b, c, d, e, f] = numbers.collect::<Vec<f64>>()[..] else {
            panic!("{polygon}")
        };
        ((c - a) * (f - b) - (e - a) * (d - b)).abs() / 2.0
    };
    let areas: Vec<f64> = picture
        .split("<polygon points=\"")
        .skip(1)
        .map(area)
        .collect();
    let whole = 3_f64.sqrt() / 4.0 * 420.0 * 420.0;
    assert!(
        areas.len() > 3 && (areas.iter().sum::<f64>() / whole - 1.0).abs() < 0.01,
        "{areas:?}"
    );
}

#[test]
fn there_is_no_file_if_there_is_nothing_to_draw() {
    let folder = Folder::new();
    folder
        .tpo(&["run", "--plot", "plot.svg", "-e", "var x; sos x^2"])
        .exits(0)
        .complains("no plot was written");
    assert!(folder.list(".").is_empty());
}
