//! Data files, as programs and spreadsheets save them.

use std::io::Write;
use std::path::Path;

use tpo::lang;

use crate::{run, run_in};

const MATRIX: &str = "[[1, -1/10, 3], [4, 5, 1250]]";

/// What `load` gives for a file with this name and content, or its error.
fn loaded(arguments: &str, content: impl AsRef<[u8]>) -> String {
    let folder = tempfile::tempdir().unwrap();
    let name = arguments.split('"').next().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    match run_in(folder.path(), &format!("print load(\"{arguments}\")")) {
        Ok(record) => record.printed.join("\n"),
        Err(error) => error.message().into(),
    }
}

fn assert_refused(name: &str, table: &[(&str, &str)]) {
    for (content, expected) in table {
        let message = loaded(name, content);
        assert!(message.contains(expected), "{content:?}: {message}");
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn tables_in_every_dress_are_the_same() {
    for text in [
        "1,-0.1,3\n4,5,1250\n",
        "\u{feff}1, -0.1, 3\r\n4, 5, 1.25E+03",
        "1,-0.1,3\r4,5,1250\r",
        "sep=;\n1;-0,1;3\n;;\n4;5;1250;\n",
        "\"1\",\"-0,1\",\"3\"\n\"4\",\"5\",\"1250\"\n",
        "1;-0,1;3\n4;5;1\u{202f}250,0\n",
        "1\t-0,1\t3\n4\t5\t1250\n",
        "# made by hand\n  1  −1/10 +3.\n\n  4\u{a0}5 1.25D3\n",
        "Table 2,,\n\na,b,c\n1,-0.1,3\n4,5,1250\n",
        "Results of 2024\n1 -0.1 3 \n4 5 1250\n",
        ",0,1,2\n0,1,-0.1,3\n1,4,5,1250\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,-0.1,3\n\"2\",4,5,1250\n",
        ",a,b,c\n0.0,1,-0.1,3\n1.0,4,5,1250\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 1 -0.1 3\n\"2\" 4 5 1250\n",
        "name,a,b,c\nx,1,-0.1,3\ny,4,5,1250\n",
        ",,,\n,1,-0.1,3\n,4,5,1250\n",
    ] {
        assert_eq!(loaded("a.csv", text), MATRIX, "{text:?}");
    }
    let text = "1\t-0.1\t3\r\n4\t5\t1250\r\n";
    assert_eq!(
        loaded("a.txt", utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
        MATRIX
    );
    assert_eq!(loaded("a.txt", utf16(text, u16::to_be_bytes)), MATRIX);
    assert_eq!(
        loaded("a.csv", b"Gr\xf6\xdfe;b;c\n1\xa0;-0,1;3\n4;5;1250"),
        MATRIX
    );
    assert_eq!(loaded("a.csv", "sep=;\n1,5\n2,5\n"), "[3/2, 5/2]");
    assert_eq!(loaded("a.csv", "1\n2\n"), "[1, 2]");
    assert_eq!(
        loaded("a.csv", "(1+2j),1e-1-i,-3i"),
        "[2*im + 1, -im + 1/10, -3*im]"
    );
}

#[test]
fn complex_numbers_with_exponents_are_not_taken_for_labels() {
    assert_eq!(
        loaded("a.csv", "1e0+2e0j,1e0-2e0j\n1,2\n"),
        "[[2*im + 1, -2*im + 1], [1, 2]]"
    );
    assert_eq!(
        loaded("a.txt", " (1.0e+00+2.0e+00j) 1\n (3.0e+00+0.0e+00j) 2\n"),
        "[[2*im + 1, 1], [3, 2]]"
    );
}

#[test]
fn a_doubtful_table_is_refused() {
    assert_refused(
        "a.csv",
        &[
            (
                "1,2\n\n3\n",
                "line 3: the row has length 1, but on line 1 it is 2",
            ),
            ("1,2x\n3,4\n5,6\n", "line 1, column 2: `2x`"),
            ("1,2\n3\n4\n", "could be one number or two"),
            ("x,2\n3,4\n5,6\n", "line 1, column 1"),
            ("NaN,NaN\n3,4\n", "`NaN` is not a finite number"),
            ("#DIV/0!,2\n3,4\n", "`#DIV/0!`"),
            ("a,b,c\n1,2,\n3,4,\n", "the column `c` is empty"),
            (",a,b\n5,1,2\n7,3,4\n", "row labels or data"),
            ("pi,1\nsqrt(2),2\n", "`pi` is not a finite number"),
            ("sqrt(2),pi\n1,2\n", "`sqrt(2)` is not a finite number"),
            ("1,2\n####,####\n3,4\n", "`####`"),
            ("1,,3\n4,5,6\n", "the cell is empty"),
            ("1,5;2.5\n3;4\n", "has a point"),
            ("\"1,250\",2\n3,4\n", "thousands separator"),
            ("1e99999,2\n", "past the limit"),
            ("a,b\n", "no table of numbers"),
            ("", "no table of numbers"),
            ("PK\x03\x04", "workbook"),
        ],
    );
}

#[test]
fn matrix_market() {
    let read = |banner, body| {
        loaded(
            "a.mtx",
            format!("%%MatrixMarket matrix {banner}\n% note\n{body}"),
        )
    };
    assert_eq!(
        read("array real general", "2 3\n1\n4\n-.1\n5\n3\n1250\n"),
        MATRIX
    );
    assert_eq!(
        read("array integer symmetric", "2 2\n1\n2\n3\n"),
        "[[1, 2], [2, 3]]"
    );
    assert_eq!(
        read("array real skew-symmetric", "2 2\n7\n"),
        "[[0, -7], [7, 0]]"
    );
    assert_eq!(
        read("coordinate pattern symmetric", "2 2 1\n2 1\n"),
        "[[0, 1], [1, 0]]"
    );
    assert_eq!(
        read("coordinate complex hermitian", "2 2 2\n1 1 3 0\n2 1 0 1"),
        "[[3, -im], [im, 0]]"
    );
    for (body, expected) in [
        (
            "2 2 2\n1 1 1\n",
            "calls for 2 entries, but the file lists 1",
        ),
        ("2 2 1\n3 1 1\n", "line 4: the index 3 is outside 1..2"),
        ("2 2 2\n1 1 1\n1 1 2\n", "already set by line 4"),
        ("99999999999 99999999999 0\n", "past the limit"),
    ] {
        assert!(
            read("coordinate real general", body).contains(expected),
            "{body}"
        );
    }
}

#[test]
fn frostt_and_dimacs() {
    let tensor = "[[[1/2, 0]], [[0, -2]]]";
    assert_eq!(loaded("a.tns", "# note\n1 1 1 0.5\n2 1 2 -2\n"), tensor);
    assert_eq!(loaded("a.tns", "1 1 0 0.5\n2 1 1 -2\n"), tensor);
    assert_eq!(loaded("a.tns", "0 0 0 0.5\r\n1 0 1 -2"), tensor);
    assert_refused(
        "a.tns",
        &[
            ("1 1 1\n1 2\n", "line 2: expected 2 indices"),
            ("1 18446744073709551615 1\n", "past the limit"),
            ("1 -1 1\n", "not a count or an index"),
        ],
    );
    let graph = "c a path\np edge 3 2\nn 1 5\ne 2 1\ne 2 3\n";
    assert_eq!(loaded("a.txt", graph), "graph(3, [[1, 2], [2, 3]])");
    assert_refused(
        "a.clq",
        &[
            ("p edge 3 3\ne 1 2\n", "announces 3 edges"),
            ("p edge 3 1\ne 1 4\n", "outside 1..3"),
            ("e 1 2\n", "expected `p edge N M`"),
            ("p edge 99999999999 0\n", "past the limit"),
        ],
    );
}

fn npy(descr: &str, fortran: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    let length = (header.len() as u16).to_le_bytes();
    b"\x93NUMPY\x01\x00"
        .iter()
        .copied()
        .chain(length)
        .chain(header.bytes())
        .chain(data)
        .collect()
}

const CUBE: &str = "[[[1, 2], [3, 4], [5, 6]], [[7, 8], [9, 10], [11, -12]]]";
const BY_ROWS: [i16; 12] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, -12];
const BY_COLUMNS: [i16; 12] = [1, 7, 3, 9, 5, 11, 2, 8, 4, 10, 6, -12];

#[test]
fn numpy() {
    let read =
        |descr, fortran, shape, data: Vec<u8>| loaded("a.npy", npy(descr, fortran, shape, data));
    let doubles = |values: &[f64]| values.iter().flat_map(|x| x.to_le_bytes()).collect();
    assert_eq!(
        read("<f8", "False", "2, 3, 2", doubles(&BY_ROWS.map(f64::from))),
        CUBE
    );
    assert_eq!(
        read(
            ">i2",
            "True",
            "2, 3, 2",
            BY_COLUMNS.map(i16::to_be_bytes).concat()
        ),
        CUBE
    );
    assert_eq!(
        read("<f8", "False", "", doubles(&[0.1])),
        "3602879701896397/36028797018963968"
    );
    assert_eq!(
        read("<f4", "False", "1,", 0.1_f32.to_le_bytes().into()),
        "[13421773/134217728]"
    );
    assert_eq!(
        read("<f2", "False", "2,", vec![0, 0xc1, 1, 0]),
        "[-5/2, 1/16777216]"
    );
    assert_eq!(
        read("<c16", "False", "1,", doubles(&[1.0, -0.5])),
        "[-1/2*im + 1]"
    );
    assert_eq!(read("|b1", "False", "2,", vec![1, 0]), "[1, 0]");
    assert!(read("<f8", "False", "1,", doubles(&[f64::NAN])).contains("NaN"));
    assert!(read("<f8", "False", "3,", doubles(&[1.0])).contains("cut short"));
    assert!(read("|O", "False", "1,", vec![]).contains("must hold"));
    assert!(read("<f8", "False", "4294967296, 4294967296, 9", vec![]).contains("past the limit"));
}

fn element(tag: u32, content: &[u8]) -> Vec<u8> {
    let mut bytes = [
        &tag.to_le_bytes(),
        &(content.len() as u32).to_le_bytes(),
        content,
    ]
    .concat();
    bytes.resize(
        if tag == 15 {
            bytes.len()
        } else {
            bytes.len().next_multiple_of(8)
        },
        0,
    );
    bytes
}

fn integers(values: &[i32]) -> Vec<u8> {
    element(
        5,
        &values
            .iter()
            .flat_map(|x| x.to_le_bytes())
            .collect::<Vec<_>>(),
    )
}

fn variable(name: u8, flags: i32, shape: &[i32], data: &[Vec<u8>]) -> Vec<u8> {
    let short_name = vec![1, 0, 1, 0, name, 0, 0, 0];
    element(
        14,
        &[
            integers(&[flags, 0]),
            integers(shape),
            short_name,
            data.concat(),
        ]
        .concat(),
    )
}

#[test]
fn matlab() {
    let header = [
        format!("{:124}", "MATLAB 5.0 MAT-file").as_bytes(),
        b"\x00\x01IM",
    ]
    .concat();
    let cube = variable(
        b'T',
        6,
        &[2, 3, 2],
        &[element(3, &BY_COLUMNS.map(i16::to_le_bytes).concat())],
    );
    let mut encoder = libflate::zlib::Encoder::new(Vec::new()).unwrap();
    encoder.write_all(&cube).unwrap();
    let packed = element(15, &encoder.finish().into_result().unwrap());
    let text = variable(b's', 4, &[1, 1], &[element(16, b"a")]);
    let sparse = variable(
        b'S',
        5,
        &[2, 2],
        &[integers(&[1]), integers(&[0, 1, 1]), integers(&[7])],
    );
    let complex = variable(
        b'v',
        0x80c,
        &[2, 1],
        &[integers(&[1, 2]), integers(&[0, -1])],
    );

    assert_eq!(loaded("a.mat", [&header[..], &text, &cube].concat()), CUBE);
    let file = [header, packed, text, sparse, complex].concat();
    assert_eq!(loaded("a.mat\", \"T", &file), CUBE);
    assert_eq!(loaded("a.mat\", \"S", &file), "[[0, 0], [7, 0]]");
    assert_eq!(loaded("a.mat\", \"v", &file), "[1, -im + 2]");
    assert!(loaded("a.mat", &file).contains("holds `T`, `S`, `v`; name one"));
    assert!(loaded("a.mat\", \"A", &file).contains("no array of numbers `A`"));
    assert!(loaded("a.mat\", \"v", &file[..file.len() - 9]).contains("cut short"));
}

#[test]
fn a_missing_file_or_a_folder_is_named() {
    for (name, expected) in [("absent.csv", "cannot load"), (".", "not a regular file")] {
        let error = run_in(Path::new("."), &format!("print load(\"{name}\")"))
            .err()
            .unwrap();
        assert!(error.message().contains(expected), "{error}");
    }
}

#[test]
fn poema_problems_are_scripts() {
    let json = r#"{"type": "polynomial", "variables": ["x", "y"], "nvar": 2,
        "objective": {"set": "sup", "polynomial": {"terms": [[0.1, [2, 1]], [-3, [4], [2]], [1e-2]]}},
        "constraints": [
            {"set": [-1, 2.5], "polynomial": {"terms": [[1, [1], [1]]]}},
            {"set": "=0", "polynomial": {"terms": [["1//3", [1, 1], [2, 1]], [-1]]}},
            {"set": "<=0", "polynomial": {"terms": [[1, [0, 1]]]}}]}"#;
    let read = |text: &str| {
        let script = lang::parse_bytes("a.json", &utf16(text, u16::to_le_bytes))?;
        lang::tasks(&script, Path::new(".")).map(|mut tasks| tasks.remove(0).problem)
    };
    let script =
        "var x, y; maximize 0.1x^2*y - 3y^4 + 0.01 subject to -1 <= x <= 2.5, x*y/3 == 1, y <= 0";
    assert_eq!(read(json).unwrap(), run(script).tasks[0].problem);
    let renamed = read(&json.replace("\"y\"", "\"y; print load(1)\"")).unwrap();
    assert_eq!(renamed.variables, ["x[1]", "x[2]"]);
    for (from, to, expected) in [
        (
            "[4], [2]",
            "[4], [3]",
            "the objective: term 2: variable 3 is outside 1..2",
        ),
        ("\"=0\"", "\"psd\"", "constraint 2: its set is"),
        ("\"polynomial\",", "\"sdp\",", "only POEMA's type"),
    ] {
        let error = read(&json.replace(from, to)).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
    }
}
