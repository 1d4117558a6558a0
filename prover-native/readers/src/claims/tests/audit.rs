//! A dishonest owner chooses the commitment's names and sizes.

use panda_verifier::statement::{CodedColumn, Coding, Number};

use super::*;

fn with_features(names: &[&str]) -> Model {
    Model { features: Some(strings(names)), ..model(&[names.len()], 2) }
}

fn with_classes(names: &[&str]) -> Model {
    Model { classes: Some(strings(names)), ..model(&[1], names.len()) }
}

fn audit(
    rows: impl AsRef<[u8]>,
    line: &str,
    classes: Option<&[&str]>,
    model: &Model,
) -> Result<Vec<Decision>> {
    let (_folder, options) = with_files(&[("x.csv", rows)], line);
    let audit = read_audit(&options, classes.map(strings).as_deref(), model)?;
    let read = ReadClaims {
        set: audit.wanted.claims,
        open_labels: Vec::new(),
        names_files: false,
        notes: Vec::new(),
    };
    Ok(decisions(&read))
}

fn audited_labels(rows: &str, classes: Option<&[&str]>, model: &Model) -> Result<Vec<usize>> {
    Ok(audit(rows, "--eps 1", classes, model)?.iter().map(|decision| decision.label).collect())
}

#[test]
fn no_column_of_classes_becomes_an_input() {
    for (rows, line, names, column) in [
        ("a,label\n5,1", "", &["a", "label"][..], "label"),
        ("a,label\n5,1", "--label 1", &["a", "LABEL "], "label"),
        ("a,Label,label\n5,1,1", "", &["a", "Label"], "Label"),
        ("a,label,target\n5,1,0", "", &["a", "target"], "target"),
        ("0,label\n5,1", "--header yes", &["0", "label"], "label"),
        (r#"{"x": [5, 6], "labels": [1, 0]}"#, "", &["x", "labels"], "labels"),
        (r#"[{"a": 5, "label": 1}]"#, "", &["a", "label"], "label"),
    ] {
        let found = audit(rows, &format!("--eps 0.4 {line}"), None, &with_features(names));
        assert_refused(found, &format!("x.csv: the commitment takes the column \"{column}\" as an input"));
    }
    assert_refused(audit("a,labels\n5,1", "--eps 1", None, &model(&[2], 2)), "\"labels\" as an input");
    let chosen = |names| audit("label,y\n5,1", "--eps 1 --label-column y", None, &with_features(names));
    assert_refused(chosen(&["label", "y"]), "the model takes \"y\" as an input, but --label-column");
    assert_eq!(chosen(&["label"]).unwrap()[0].centre, numbers("5"));
}

#[test]
fn no_index_becomes_an_input() {
    for (rows, model) in [
        ("id,a\n1,5", with_features(&["a", "id"])),
        ("label,Unnamed: 0,a\n0,1,5", with_features(&["a", "Unnamed: 0"])),
        (",index,a\n0,1,5", with_features(&["index", "a"])),
        ("row,a\n7,5\n3,5", with_features(&["a", "row"])),
        ("row,a\n7,5\n3,5", model(&[2], 2)),
    ] {
        assert_refused(audit(rows, "--eps 0.4", None, &model), "as an input, though it numbers the rows");
    }
    let spread =
        audit("row,a\n1,5\n2,5\n3,5", "--eps a=1", None, &with_features(&["row_1", "row_2", "row_3", "a"]));
    assert_refused(spread, "as an input, though it numbers the rows");
    let gases = audit("NO,CO\n0.5,1\n0.7,2", "--eps 0.1", None, &with_features(&["CO", "NO"]));
    assert_eq!(gases.unwrap()[1].centre, numbers("2 0.7"));
}

#[test]
fn a_position_keeps_its_input() {
    for (rows, line, names, cause) in [
        (
            "3,0,0",
            "--sensitive X_1=0,1",
            &["X_0", "X_2", "X_1"][..],
            "\"X_1\" means input 1, but the commitment",
        ),
        ("3,0,0", "--eps X_1=1", &["a", "b", "x 1"], "gives that name to input 2"),
        ("3,0,0", "--sensitive 1=0..1", &["a", "b", "1"], "gives that name to input 2"),
        ("[0, 1, 0]", "--sensitive X_1+X_2", &["X_2", "X_1", "c"], "gives that name to input 0"),
        ("a,b,c\n3,0,0", "--sensitive X_1=0,1", &["a", "c", "b"], "means the column \"b\" in this file"),
        ("a,b,c\n3,0,0", "--sensitive X_1=0,1", &["a", "c"], "names make it the column \"c\""),
        ("sex,Sex\n0,0", "--sensitive sex=0,1", &["Sex"], "means the column \"sex\" in this file"),
    ] {
        assert_refused(audit(rows, line, None, &with_features(names)), cause);
    }
    for (rows, names, input) in [
        ("3,0,0", &["a", "b", "c"], 1),
        ("id,a,b,c\n9,3,0,0", &["c", "b", "a"], 1),
        ("X_1,X_2,X_3\n0,3,0", &["X_3", "X_2", "X_1"], 2),
    ] {
        let found = audit(rows, "--sensitive X_1=0,1", None, &with_features(names)).unwrap();
        assert_eq!(found[0].sensitive, [Sensitive::Values { feature: input, values: numbers("0 1") }]);
    }
}

#[test]
fn a_number_keeps_its_class_unless_the_auditor_names_the_classes() {
    for (rows, names, labels) in [
        ("x,label\n5,0\n5,1", &["1", "0"][..], [1, 0]),
        ("x,label\n5,1\n5,2", &["1", "2", "3"], [0, 1]),
        ("x,label\n5,true\n5,false", &["true", "false"], [0, 1]),
    ] {
        assert_refused(audited_labels(rows, None, &with_classes(names)), "gives that name to class");
        assert_eq!(audited_labels(rows, Some(names), &with_classes(names)).unwrap(), labels);
    }
    let shifted = with_classes(&["1", "2", "3"]);
    assert_eq!(audited_labels("x,label\n5,1\n5,3", None, &shifted).unwrap(), [0, 2]);
    assert_refused(audit("x\n5", "--eps 1 --target 2", None, &shifted), "\"2\" means class 2");
    assert_eq!(audited_labels("x,label\n5,1\n5,1.0", None, &with_classes(&["no", "yes"])).unwrap(), [1, 1]);
}

#[test]
fn two_classes_never_become_one() {
    let letters = with_classes(&["a", "unused"]);
    for rows in ["x,label\n5,A\n6,a", "x,label\n5,0\n6,a"] {
        assert_refused(audited_labels(rows, None, &letters), "makes one class of");
        assert_eq!(audited_labels(rows, Some(&["a", "unused"]), &letters).unwrap(), [0, 0]);
    }
    let garbled = with_classes(&["\u{fffd}\u{fffd}", "unused"]);
    assert_refused(audit(b"x,label\n5,\xe4\xe0\n6,\xed\xe5", "--eps 1", None, &garbled), "--encoding");
}

#[test]
fn an_auditors_class_names_serve_where_none_are_bound_and_contradict_none() {
    let (rows, names) = ("x,label\n5,dog", Some(&["cat", "dog"][..]));
    assert_eq!(audited_labels(rows, names, &model(&[1], 2)).unwrap(), [1]);
    assert_refused(audited_labels(rows, names, &with_classes(&["dog", "cat"])), "calls class 0 \"dog\", not");
    assert_refused(audited_labels(rows, names, &model(&[1], 3)), "--classes: there are 2 class names");
}

#[test]
fn a_name_for_groups_keeps_all_of_its_columns() {
    for (rows, by, names) in [
        ("sex,sex_a,sex_b\n1,0,1", "sex", &["\u{17f}ex", "sex_a", "sex_b"][..]),
        ("race_a,race_b,race_c\n0,0,1", "race", &["race_a", "race_b"]),
        ("my_race_a,my_race_b,my_race_c\n0,0,1", "my_race", &["my_race_a", "my_race_b", "my-race_c"]),
    ] {
        let line = format!("--eps 1 --by {by}");
        assert_refused(
            audit(rows, &line, None, &with_features(names)),
            "in your files that covers the column",
        );
    }
    let (rows, model) = ("race_a,race_b,race_c\n0,0,1", with_features(&["Race_a", "RACE b"]));
    assert!(audit(rows, "--eps 1 --by race --ignore-columns race_c", None, &model).is_ok());
}

#[test]
fn the_commitments_spelling_takes_no_column_out_of_its_group() {
    let rows = "race_a,race_b,race_c\n0,1,0";
    let fairness = |last| audit(rows, "--sensitive race", None, &with_features(&["race_a", "race_b", last]));
    assert_refused(fairness("race\u{a0}c"), "would leave it out of a group");
    assert_eq!(fairness("RACE  c").unwrap()[0].sensitive, [Sensitive::OneHot { features: vec![0, 1, 2] }]);

    let mut model = with_categories(&with_features(&["ward_a", "ward_b"]), &strings(&["ward=a,b"])).unwrap();
    assert!(audit("ward\na", "--eps 0", None, &model).is_ok());
    model.features = Some(strings(&["sex_Female", "sex_Male"]));
    assert_refused(audit("ward\na", "--eps 0", None, &model), "calls an input of the column \"ward\"");
}

#[test]
fn categories_take_no_radius_from_bits_and_no_position_from_a_name() {
    let coded = |names, categories| with_categories(&with_features(names), &strings(&[categories])).unwrap();
    let bits = coded(&["a", "b"], "a=false,true");
    assert_refused(audit("a,b\n0,1", "--eps 0.9", None, &bits), "which --eps does not move");
    let swapped = coded(&["X_1", "X_0"], "X_1=0,1");
    assert_refused(audit("0,1", "--sensitive X_1=0,1", None, &swapped), "gives that name to input 0");
}

#[test]
fn a_sensitive_name_keeps_all_of_its_columns() {
    let (rows, model) = ("race_a,race_b,race_c\n0,1,0", with_features(&["race_a", "race_b"]));
    assert_refused(audit(rows, "--sensitive race", None, &model), "that covers the column \"race_c\"");
    assert!(audit(rows, "--sensitive race --ignore-columns race_c", None, &model).is_ok());
}

#[test]
fn a_name_that_differs_from_the_models_in_a_hyphen_is_told_so() {
    let found = audit("home-town\n1", "--eps 1 --by home-town", None, &with_features(&["home_town"]));
    assert_refused(found, "--by \"home-town\": the model spells it \"home_town\"");
}

/// As a pipeline with an imputer has it, if it was exported from an array.
fn imputing(first: &str, second: &str) -> Model {
    let features = [first, &format!("{first}=(missing)"), second];
    let coding = Coding::Optional { input: 0, flag: 1 };
    let columns = vec![CodedColumn { name: first.into(), categories: Vec::new(), coding }];
    Model { columns, ..with_features(&features) }
}

fn sealed(rows: &str, line: &str, model: &Model) -> Result<usize> {
    let (_folder, options) = with_files(&[("x.csv", rows)], line);
    Ok(read_table(&options, &Pattern::Commitment(model), None, &[])?.table.rows.len())
}

#[test]
fn positions_count_a_coded_column_once() {
    let found = audit("3,4", "--eps X_1=1", None, &imputing("X_0", "X_1")).unwrap();
    assert_eq!(found[0].radius, Radius::PerFeature(vec![(2, Number::ONE)]));
    assert_eq!(sealed("3,4", "", &imputing("X_0", "X_1")).unwrap(), 1);
    assert_refused(audit("3,4", "--eps X_2=1", None, &imputing("X_0", "X_2")), "gives that name to input 1");
    assert_refused(sealed("3,4", "", &imputing("X_0", "X_2")), "gives the name \"X_2\" to input 1");
}

#[test]
fn no_column_is_called_like_an_option() {
    let mut model = with_features(&["a", "X_1+X_2", "c"]);
    model = with_categories(&model, &strings(&["X_1+X_2=0,1"])).unwrap();
    assert_refused(audit("0,1,0", "--sensitive X_1+X_2", None, &model), "like an option");
    assert_refused(sealed("0,1,0", "", &model), "like an option");
}

#[test]
fn a_seal_takes_no_number_as_a_category_and_drops_none_without_consent() {
    let (rows, doses) = ("dose\n0.1\n0.2", with_features(&["dose_0.1", "dose_0.2"]));
    assert_refused(sealed(rows, "", &doses), "take the numbers in \"dose\" as categories");
    assert_eq!(sealed(rows, "--categories dose=0.1,0.2", &doses).unwrap(), 2);

    let races = with_features(&["race_a", "race_b"]);
    let rows = "race_a,race_b,race_c\n0,1,0";
    assert_refused(sealed(rows, "", &races), "the column \"race_c\" is no input");
    assert_eq!(sealed(rows, "--ignore-columns race_c", &races).unwrap(), 1);
    assert_eq!(sealed("race_a,race_b,race_c\n5,1,0", "", &races).unwrap(), 1);
}

#[test]
fn flags_that_share_a_stem_and_years_as_names_are_sealed() {
    let flags = with_features(&["is_married", "is_employed"]);
    assert_eq!(sealed("is_married,is_employed,is_veteran\n1,1,0", "", &flags).unwrap(), 1);
    assert_eq!(sealed("3,4", "", &with_features(&["2021", "2022"])).unwrap(), 1);
}

#[test]
fn a_coded_column_is_sensitive_beside_an_input_whose_name_goes_on_from_it() {
    let model = with_categories(&with_features(&["sex", "sex_partners"]), &strings(&["sex=F,M"])).unwrap();
    let found = audit("sex,sex_partners\nF,2", "--sensitive sex", None, &model).unwrap();
    assert_eq!(found[0].sensitive, [Sensitive::Values { feature: 0, values: numbers("0 1") }]);
}
