//! The examples, the stored certificates and the scripts in the manual.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::*;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files at or under a path whose names end so.
fn files(path: &Path, ending: &str) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else {
        return Vec::from_iter(
            (path.is_file() && text(path).ends_with(ending)).then(|| path.into()),
        );
    };
    let mut found: Vec<PathBuf> = entries
        .flat_map(|entry| files(&entry.unwrap().path(), ending))
        .collect();
    found.sort();
    found
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[test]
fn every_example_is_settled_with_certificates_about_its_questions() {
    let examples = files(&root().join("examples"), ".tpo");
    assert!(!examples.is_empty());
    for example in &examples {
        let folder = Folder::new();
        let ended = folder.tpo(&["run", text(example), "--json", "--certificates", "."]);
        assert!(
            matches!(ended.status, Some(0 | 1)),
            "{example:?}: {ended:?}"
        );
        let answers = ended.json();
        assert!(!answers.is_empty(), "{example:?} asks nothing");
        let mut arguments = vec!["check", "--against", text(example)];
        for answer in &answers {
            assert_eq!(answer["status"], "certified", "{example:?}: {answer}");
            arguments.push(answer["certificate"].as_str().unwrap());
        }
        folder.tpo(&arguments).exits(0);
    }
}

#[test]
fn every_stored_certificate_verifies_against_its_example_and_can_be_explained() {
    let certificates = files(&root().join("certificates"), ".cert.json");
    assert!(!certificates.is_empty());
    let folder = Folder::new();
    for certificate in &certificates {
        let name = certificate
            .parent()
            .unwrap()
            .file_name()
            .unwrap()
            .to_str()
            .unwrap();
        let example = root().join(format!("examples/{name}.tpo"));
        folder.call(CHECKER, &[text(certificate)]).exits(0);
        folder
            .tpo(&["check", text(certificate), "--against", text(&example)])
            .exits(0);
        folder
            .tpo(&["explain", text(certificate)])
            .exits(0)
            .prints("Proof");
    }
}

/// The blocks of a page that are marked as scripts.
fn scripts(page: &str) -> impl Iterator<Item = &str> {
    page.split("```tpo\n")
        .skip(1)
        .map(|rest| rest.split_once("```").unwrap().0)
}

#[test]
fn every_script_in_the_manual_runs() {
    let pages = [
        files(&root().join("README.md"), ".md"),
        files(&root().join("docs"), ".md"),
    ]
    .concat();
    let mut count = 0;
    for page in pages {
        for script in scripts(&fs::read_to_string(&page).unwrap().replace("\r\n", "\n")) {
            let mut command = std::process::Command::new(TPO);
            let output = command
                .args(["run", "-e", script])
                .current_dir(root())
                .output()
                .unwrap();
            // A script that fixes the strength of its method, or wants no proof, may stay open.
            let may_stay_open = ["order =", "level =", "certify = false"]
                .iter()
                .any(|option| script.contains(option));
            let status = output.status.code();
            let said = [output.stdout, output.stderr].concat();
            assert!(
                matches!(status, Some(0 | 1)) || (may_stay_open && status == Some(3)),
                "{page:?}:\n{script}\n{}",
                String::from_utf8_lossy(&said)
            );
            count += 1;
        }
    }
    assert!(count > 0);
}
