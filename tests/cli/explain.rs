//! `tpo explain` in text and LaTeX, for every kind of proof.

use serde_json::json;

use crate::support::*;

/// A question, and words that its proof must hold.
const PROOFS: [(&str, &str); 24] = [
    ("sos 2*x^2 - 4*x*y + 2*y^2", "= 2*(x - y)^2"),
    ("sos x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1", "linear functional"),
    (
        "prove x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1 >= 0",
        "Expanding both sides",
    ),
    (
        "prove (3*x - 1)^2 > 0",
        "At x = 1/3 exact evaluation gives 9*x^2 - 6*x + 1 = 0",
    ),
    (
        "prove x^2 + pi*x + 3 >= 0",
        "whatever number {pi} stands for",
    ),
    (
        "maximize x + y subject to x^2 + y^2 <= 2",
        "The upper bound: by Lemma 1",
    ),
    ("minimize x subject to x^3 == 2", "Krawczyk"),
    ("minimize x subject to x^2 <= -1", "There are no real x"),
    ("minimize x^3 subject to y >= x^2", "Follow the curve"),
    (
        "minimize x^4 + y^4 - x*y^3 subject to x^2 + y^2 == 1 with level = 2, tol = 1",
        "Lovitz and Johnston",
    ),
    (
        "copositive [[1, -1], [-1, 1]] with method = supports",
        "smallest index set",
    ),
    (
        "copositive [[2, -1], [-1, 2]] with method = partition",
        "(1/2, 1/2)",
    ),
    (
        "copositive x^3 + y^3 - x^2*y with cone = sos",
        "is dominant at",
    ),
    (
        "copositive [[2, -1], [-1, 2]] with method = multipliers",
        "first-order conditions",
    ),
    (
        "coclique graph(4, [[1, 2], [2, 3], [3, 4], [1, 4]])",
        "α = 2",
    ),
    (
        "zeig [[1, 1], [1, -1]] with method = homotopy",
        "Bézout number 2",
    ),
    (
        "zeig [[2, 0], [0, 1]] with method = jacobian",
        "No eigenvalue lies from",
    ),
    ("zeig (x^2 + y^2)^2", "Descartes"),
    (
        "norm [[1, 2], [3, 4]]",
        "The lower bound comes from the vectors",
    ),
    (
        "norm [[1, im], [0, 1]] with field = complex",
        "complex unit vectors",
    ),
    ("cp [[1, 2], [2, 4]]", "1 (1, 2)"),
    ("cp [[1, -1], [-1, 2]]", "⟨W, A⟩"),
    ("hcp hermitian([[1, 2], [2, 1]], [2])", "⟨W, H⟩"),
    (
        "hcop hermitian([[1, 2*im], [-2*im, 1]], [2])",
        "every constraint holds",
    ),
];

/// Compiles the bodies of several documents as one.
fn typeset(folder: &Folder, documents: &[String]) {
    if !is_installed("pdflatex") {
        return;
    }
    let split = |document: &String| {
        let (preamble, body) = document
            .strip_suffix("\\end{document}\n")
            .unwrap()
            .split_once("\\begin{document}")
            .unwrap();
        (preamble.to_owned(), body.to_owned())
    };
    let bodies: String = documents.iter().map(|document| split(document).1).collect();
    folder.write(
        "all.tex",
        format!(
            "{}\\begin{{document}}{bodies}\\end{{document}}",
            split(&documents[0]).0
        ),
    );
    folder
        .call(
            "pdflatex",
            &[
                "-draftmode",
                "-halt-on-error",
                "-interaction=nonstopmode",
                "all.tex",
            ],
        )
        .exits(0);
}

#[test]
fn every_kind_of_proof_is_explained() {
    let folder = Folder::new();
    let mut documents = Vec::new();
    for (index, (question, words)) in PROOFS.iter().enumerate() {
        let (ran, file) = (
            folder.run(&format!("var x, y; p{index}: {question}")),
            format!("p{index}.cert.json"),
        );
        assert!(folder.path(&file).exists(), "{question}: {ran:?}");
        folder
            .tpo(&["explain", &file])
            .exits(0)
            .prints("Claim")
            .prints(words);
        documents.push(folder.tpo(&["explain", &file, "--latex"]).exits(0).out);
    }
    assert!(
        documents[0].contains(r"2\,({x} - {y})^{2}"),
        "{}",
        documents[0]
    );
    typeset(&folder, &documents);
}

/// The squares are computed for the reader, outside the checker, so they are added up again here.
#[test]
fn the_squares_that_are_shown_add_up() {
    let folder = Folder::new();
    for polynomial in [
        "x^4 + 2*y^4 - x*y + x/3 + 1",
        "sum((u[i] - u[i + 1]/3)^2 for i in 1..39) + 1",
        "x^2 + sqrt(2)*x*y + y^2",
    ] {
        let variables = "var x, y, u[40]";
        folder
            .run(&format!("{variables}; sos {polynomial}"))
            .exits(0);
        let proof = folder.tpo(&["explain", "q1.cert.json"]).exits(0).out;
        let identity = proof
            .split_once("shows that\n")
            .unwrap()
            .1
            .split_once("= ")
            .unwrap()
            .1;
        let lines: Vec<&str> = identity
            .lines()
            .take_while(|line| !line.starts_with("  Interval"))
            .collect();
        folder.write(
            "sum.tpo",
            format!("{variables}; print {} - ({polynomial})", lines.join(" ")),
        );
        assert_eq!(folder.tpo(&["run", "sum.tpo"]).exits(0).out, "0\n");
    }
}

#[test]
fn a_rejected_certificate_is_not_explained() {
    let folder = Folder::new();
    folder.run("var x; prove x^2 >= 0").exits(0);
    folder.write(
        "false.json",
        folder.read("q1.cert.json").replacen("x1^2", "x1^3", 1),
    );
    for format in [&[][..], &["--latex"], &["--coq"]] {
        let ended = folder.tpo(&[&["explain", "false.json", "--output", "proof"], format].concat());
        ended.exits(1).complains("rejected");
    }
    assert!(!folder.path("proof").exists());
}

/// A certificate whose names are as awkward as the format allows.
pub fn awkward_names(folder: &Folder) {
    let variables = [
        "input",
        "fun",
        "a_b_",
        "я",
        "x'[[1]",
        "_",
        "real(λ[2])",
        "R",
        "p",
        "time",
    ];
    let basis: Vec<_> = (1..=variables.len())
        .map(|i| json!({format!("x{i}"): "1"}))
        .collect();
    let polynomial: serde_json::Map<_, _> = (1..=variables.len())
        .map(|i| (format!("x{i}^2"), json!("1")))
        .collect();
    let problem = json!({
        "variables": variables,
        "constants": [{"enclosed": {"name": "*) Axiom cheat. (* #1 ^^5cinput_ [", "interval": ["1", "2"]}}],
        "question": {"prove": {"polynomial": polynomial, "strict": false, "set": {}}},
    });
    folder.certificate(
        "names",
        problem,
        json!({"holds": true}),
        json!({"nonnegative": squares(&basis)}),
    );
}

#[test]
fn names_stay_text_in_latex() {
    let folder = Folder::new();
    awkward_names(&folder);
    let document = folder
        .tpo(&["explain", "names.cert.json", "--latex"])
        .exits(0)
        .out;
    assert!(
        document.is_ascii() && !document.contains("^^") && !document.contains("\\input"),
        "{document}"
    );
    typeset(&folder, &[document]);
}
