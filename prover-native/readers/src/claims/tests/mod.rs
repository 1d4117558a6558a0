mod audit;
mod categories;
mod labels;
mod notes;
mod pixels;

use panda_base::network::Parameters;
use panda_verifier::statement::{Interval, Model, Radius, Sensitive, Tail};
use tempfile::TempDir;

use super::*;
use crate::fixtures::{Decision, assert_refused, model, number, numbers, options, strings};

const PEOPLE: &str = "age,sex,race=a,race=b\n25,1,0,1\n38,0,1,0\n";

/// Writes `files` to a fresh folder, and gives them to `--input` or `--vnnlib`.
fn with_files(files: &[(&str, impl AsRef<[u8]>)], line: &str) -> (TempDir, ClaimOptions) {
    let folder = tempfile::tempdir().unwrap();
    let mut options: ClaimOptions = options(line);
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, text).unwrap();
        if name.ends_with(".vnnlib") { &mut options.vnnlib } else { &mut options.input }.push(path);
    }
    (folder, options)
}

fn read(files: &[(&str, &str)], line: &str, model: &Model, network: Option<&Network>) -> Result<ReadClaims> {
    let (_folder, options) = with_files(files, line);
    read_claims(&options, model, network)
}

fn decisions(read: &ReadClaims) -> Vec<Decision> {
    read.set.claims.iter().map(|claim| Decision::from(&claim.body)).collect()
}

fn labels(read: &ReadClaims) -> Vec<usize> {
    decisions(read).iter().map(|decision| decision.label).collect()
}

fn names(read: &ReadClaims) -> Vec<&str> {
    read.set.claims.iter().map(|claim| claim.name.as_str()).collect()
}

fn people(line: &str) -> Result<ReadClaims> {
    read(&[("people.csv", PEOPLE)], line, &model(&[4], 3), None)
}

/// Its scores are its inputs.
fn identity(size: usize, tail: Tail) -> Network {
    let weights = (0..size * size).map(|at| f64::from(at % (size + 1) == 0)).collect();
    let layers = vec![Parameters { kernels: vec![weights], bias: vec![0.0; size] }];
    Network::chain(vec![size], layers, &[], tail)
}

#[test]
fn states_robustness_with_exact_numbers() {
    let read = people("--eps 2/255 --clip -0.5,40 --label 2 --target 0").unwrap();
    let expected = Decision {
        centre: numbers("38 0 1 0"),
        radius: Radius::Uniform(number("2/255")),
        clip: Some(Interval { low: number("-0.5"), high: number("40") }),
        sensitive: Vec::new(),
        label: 2,
        target: Some(0),
        threshold: None,
    };
    assert_eq!((&decisions(&read)[1], names(&read)), (&expected, vec!["row 1", "row 2"]));
    assert_eq!(read.set.features, Some(strings(&["age", "sex", "race=a", "race=b"])));
    assert_eq!(
        decisions(&people("--eps 1e-2 --norm 2").unwrap())[0].radius,
        Radius::Euclidean(number("0.01"))
    );
}

#[test]
fn states_fairness_whatever_the_order_of_the_options() {
    let read = people("--sensitive race=b+RACE=a --eps Age=1 --sensitive sex=1,0").unwrap();
    assert_eq!(decisions(&read)[0].radius, Radius::PerFeature(vec![(0, number("1"))]));
    let values = Sensitive::Values { feature: 1, values: numbers("0 1") };
    assert_eq!(decisions(&read)[0].sensitive, [values, Sensitive::OneHot { features: vec![2, 3] }]);
    assert_eq!(read.set, people("--eps X_0=1 --sensitive sex=0,1 --sensitive race=a+race=b").unwrap().set);

    let read = people("--sensitive age=-18..70.5").unwrap();
    let range = Interval { low: number("-18"), high: number("70.5") };
    assert_eq!(decisions(&read)[0].sensitive, [Sensitive::Range { feature: 0, range }]);
    assert_eq!(decisions(&read)[0].radius, Radius::Uniform(number("0")));
}

#[test]
fn an_open_label_is_the_prediction() {
    let rows = [("rows.csv", "a,b,c\n1,5,2\n9,0,9\n0,0,1")];
    let found = read(&rows, "--eps 0", &model(&[3], 3), Some(&identity(3, Tail::None))).unwrap();
    assert_eq!((labels(&found), &found.open_labels), (vec![1, 0, 2], &vec![true; 3]));
    assert_eq!(read(&rows, "--eps 0 --target 0", &model(&[3], 3), None).unwrap().open_labels, [true; 3]);

    for (tail, line, threshold, expected) in [
        (Tail::None, "--eps 0", "0", [0, 0, 1, 1]),
        (Tail::None, "--eps 0 --threshold -1", "-1", [0, 1, 1, 1]),
        (Tail::Sigmoid, "--eps 0", "0.5", [0, 0, 1, 1]),
        (Tail::Sigmoid, "--eps 0 --threshold 0.7", "0.7", [0, 0, 0, 1]),
    ] {
        let mut model = model(&[1], 1);
        model.architecture.tail = tail;
        let found = read(&[("x.csv", "x\n-2\n0\n0.8\n0.9")], line, &model, Some(&identity(1, tail))).unwrap();
        assert_eq!(
            (labels(&found), decisions(&found)[0].threshold),
            (expected.into(), Some(number(threshold)))
        );
    }
}

#[test]
fn classes_are_found_by_name_or_by_number() {
    let with = |classes: &[&str], cells: &str, line: &str| {
        let model = Model { classes: Some(strings(classes)), ..model(&[1], 3) };
        let rows: String = cells.split(' ').map(|cell| format!("0;{cell}\n")).collect();
        read(&[("x.csv", &format!("x;label\n{rows}"))], &format!("--eps 1 {line}"), &model, None)
    };
    let pets = ["cat", "dog", "eel"];
    let found = with(&pets, "DOG 2 0.0 1,0", "").unwrap();
    assert_eq!((labels(&found), &found.open_labels), (vec![1, 2, 0, 1], &vec![false; 4]));
    assert_eq!(labels(&with(&pets, "dog", "--label eel").unwrap()), [2]);
    assert_eq!(labels(&with(&["1", "2", "3"], "1 3.0", "").unwrap()), [0, 2]);
    assert_refused(with(&["1", "2", "3"], "0", ""), "the classes are \"1\", \"2\", \"3\"");
    assert_refused(with(&pets, "cat 1.5", ""), "x.csv: line 3: label: \"1.5\" is not a class");
    assert_refused(with(&pets, "cat ", ""), "line 3: label: the class is missing");
}

#[test]
fn true_and_false_are_the_same_classes_in_every_format() {
    for file in
        [("x.csv", "x,label\n0,True\n0,False"), ("x.json", r#"{"x": [0, 0], "label": [true, false]}"#)]
    {
        let with = |classes: Option<[&str; 2]>| {
            let model = Model { classes: classes.map(|names| strings(&names)), ..model(&[1], 2) };
            read(&[file], "--eps 1", &model, None).map(|read| labels(&read))
        };
        assert_eq!(with(None).unwrap(), [1, 0]);
        assert_eq!(with(Some(["1", "0"])).unwrap(), [0, 1]);
        assert_eq!(with(Some(["true", "false"])).unwrap(), [0, 1]);
        assert_refused(with(Some(["yes", "no"])), "is not a class");
    }
}

#[test]
fn an_auditor_is_told_that_a_target_column_is_not_the_label() {
    for (line, notes) in [("", 1), ("--label-column target", 0), ("--label 0", 0)] {
        let found = read(&[("x.csv", "x,target\n5,1")], &format!("--eps 1 {line}"), &model(&[1], 2), None);
        assert_eq!(
            found.unwrap().notes.iter().filter(|note| note.contains("--label-column target")).count(),
            notes
        );
    }
}

#[test]
fn several_files_keep_their_order_and_agree_on_the_columns() {
    let files = [("b.csv", "x,y\n1,2"), ("one/a.csv", "Y,X\n4,3"), ("two/a.csv", "[5, 6]")];
    let found = read(&files, "--eps 1", &model(&[2], 2), None).unwrap();
    assert_eq!(names(&found), ["b.csv row 1", "one/a.csv row 1", "two/a.csv row 1"]);
    let centres: Vec<_> = decisions(&found).iter().flat_map(|decision| decision.centre.clone()).collect();
    assert_eq!(centres, numbers("1 2 3 4 5 6"));
}

#[test]
fn refuses_options_with_the_cause() {
    for (line, cause) in [
        ("", "--input needs a radius"),
        ("--eps 0,01", "--eps \"0,01\": \"0,01\" is not a number"),
        ("--eps -1", "cannot be negative"),
        ("--eps 0.12345678901234567890123", "more than 18 digits"),
        ("--eps age=0,5", "\"5\" is not NAME=RADIUS"),
        ("--eps age=1,AGE=2", "two radii"),
        ("--eps height=1", "no input is called \"height\"; they are \"age\""),
        ("--eps 0=1", "no input is called \"0\""),
        ("--eps 1 --clip 1,0", "the range is empty"),
        ("--eps 1 --clip 0,0,5", "expected LOW,HIGH"),
        ("--eps 1 --clip 0,30", "people.csv: line 3: "),
        ("--eps 1 --norm 2 --clip 0,99", "--norm 2 takes one radius"),
        ("--eps age=1 --norm 2", "--norm 2 takes one radius"),
        ("--eps 1 --label 3", "--label \"3\": \"3\" is not a class; the classes are 0 to 2"),
        ("--eps 1 --label 1 --target 1", "line 2: the target is the class to compare against"),
        ("--eps 1 --threshold 0.5", "--threshold is for a model with one output"),
        ("--sensitive sex", "add its values"),
        ("--sensitive sex=1,1.0", "two different values"),
        ("--sensitive age=0...5", "expected LOW..HIGH"),
        ("--sensitive sex+sex", "stands twice"),
        ("--sensitive race=a+race=c", "no input is called \"race=c\""),
        ("--sensitive sex+race=b", "people.csv: line 2: "),
    ] {
        assert_refused(people(line), cause);
    }
    assert_refused(read(&[], "", &model(&[1], 1), None), "no claims are given");
}

#[test]
fn a_property_is_one_claim_and_takes_no_other_option() {
    let text = "(declare-const X_0 Real)(declare-const Y_0 Real)(assert (<= 0 X_0 1))(assert (<= Y_0 2))";
    let (model, huge) = (model(&[1], 1), text.replace("X_0 1", "X_0 1e30"));
    let found = read(&[("b.vnnlib", text), ("a.vnnlib", text)], "", &model, None).unwrap();
    assert_eq!((names(&found), &found.open_labels), (vec!["b.vnnlib", "a.vnnlib"], &vec![false; 2]));
    assert_refused(read(&[("a.vnnlib", text)], "--eps 1", &model, None), "states its whole claim");
    assert_refused(read(&[("a.vnnlib", text), ("b.vnnlib", &huge)], "", &model, None), "b.vnnlib: ");
}

#[test]
fn reads_feature_names() {
    let names = |bytes: &[u8]| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        read_feature_names(file.path(), 2, &TableOptions::default())
    };
    for text in ["age,hours worked", "age\nhours worked\n", "Title\n;age;label;hours worked\n0;1;0;2,5"] {
        assert_eq!(names(text.as_bytes()).unwrap(), ["age", "hours worked"], "{text}");
    }
    assert_refused(names(b"3,4\n"), "has no header");
    assert_refused(names(b"age,age\n3,4\n"), "several columns are called \"age\"");
    assert_refused(names(b"Gr\xf6\xdfe,age\n3,4\n"), "--encoding");
}

#[test]
fn a_file_of_another_kind_is_named_for_what_it_is() {
    for (name, text, cause) in [
        ("p.vnnlib", "// bounds\nx0 >= 0\n+y0 -y1 <= 0", "looks like Marabou's own format"),
        (
            "p.vnnlib",
            "-y0 >= 3",
            "is not VNN-LIB, since it starts with \"-y0 >= 3\" and not with `(`; it looks",
        ),
        ("p.vnnlib", "net.onnx,prop.vnnlib,60", "a list of instances"),
        ("p.vnnlib", "a,b\n1,2", "rows go to --input"),
        ("p.vnnlib", "\u{8}\u{0}\u{12}onnx", "is not VNN-LIB: it holds binary data"),
        ("p.vnnlib", "<!DOCTYPE html>", "is not VNN-LIB: it is a web page"),
        ("x.csv", "; a property\n(declare-const X_0 Real)", "is a VNN-LIB property; give it to --vnnlib"),
    ] {
        let line = if name == "x.csv" { "--eps 1" } else { "" };
        assert_refused(read(&[(name, text)], line, &model(&[2], 2), None), cause);
    }
}
