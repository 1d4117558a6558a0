//! Bound names that look like a row, whether by chance or by a dishonest owner's choice, or like a comment.

use super::{assert_rows, labels, read, read_coded, texts, workbooks::workbook};
use crate::{
    fixtures::{assert_refused, options, strings},
    samples::{
        self,
        Content::{Number, NumberOrMissing, Text},
        Request,
    },
};

const YEARS: &[&str] = &["2021", "2022", "2023"];
const ASKS: &str = "may be a row or a header; say which with --header yes or --header no";

#[test]
fn a_first_line_of_numbers_that_are_the_bound_names_needs_the_option() {
    let row =
        |cells: [u32; 3]| format!("<row>{}</row>", cells.map(|n| format!("<c><v>{n}</v></c>")).concat());
    let sheet = workbook(&[[2023, 2022, 2021], [3, 2, 1]].map(row).concat(), "");
    for file in [b"2023,2022,2021\n3,2,1".to_vec(), b"Sales\n2023;2022;2021\n3;2;1".to_vec(), sheet] {
        assert_refused(read(&file, &[3], YEARS, ""), ASKS);
        assert_rows(read(&file, &[3], YEARS, "--header yes"), "1 2 3", "yes");
        assert_rows(read(&file, &[3], YEARS, "--header no"), "2023 2022 2021 | 3 2 1", "no");
    }
    assert_refused(read("0,2,3\n1,2,3", &[3], &["0", "2", "3"], ""), ASKS);

    let commented = "# 2023,2022,2021\n3,2,1";
    assert_refused(read(commented, &[3], YEARS, ""), ASKS);
    assert_rows(read(commented, &[3], YEARS, "--header yes"), "1 2 3", commented);
    assert_rows(read(commented, &[3], &["a", "b", "c"], ""), "3 2 1", commented);
}

#[test]
fn a_name_above_numbers_shows_that_a_line_with_numbers_is_the_header() {
    for (text, bound) in
        [("2023,2022,age\n3,2,1", &["age", "2022", "2023"][..]), ("2023,2022,2021,label\n3,2,1,0", YEARS)]
    {
        let samples = assert_rows(read(text, &[3], bound, ""), "1 2 3", text);
        assert_eq!(samples.notes, ["line 1: taken as the header, although it holds numbers"]);
    }
    assert_refused(read("a,b,1,2\n3,4", &[2], &["a", "b"], ""), ASKS);
}

#[test]
fn a_later_line_with_the_bound_names_stays_a_row() {
    assert_rows(read("1,2,3\n2023,2022,2021", &[3], YEARS, ""), "1 2 3 | 2023 2022 2021", "");
    let twice = read("2021,2022,2023\n1,2,3\n2021,2022,2023", &[3], YEARS, "--header yes");
    let notes = assert_rows(twice, "1 2 3 | 2021 2022 2023", "").notes;
    assert_eq!(notes[1], "line 3: read 1 row with the header's numbers");
}

#[test]
fn names_that_are_taken_from_a_row_do_not_displace_the_header() {
    for (text, bound) in [
        (",x,y,city,label\n0,0.31,2.52,Paris,0\n1,0.41,2.66,Rome,1", ["0.31", "2.52", "Paris"]),
        ("\"x\",\"y\",\"city\"\n\"1\",0.31,2.52,Paris\n\"2\",0.41,2.66,Rome", ["0.31", "2.52", "Paris"]),
        (",hue,size,city\nAnn,red,big,Paris\nBob,blue,small,Rome", ["red", "big", "Paris"]),
        ("x;y;city\n0,31;2,52;Paris\n0,41;2,66;Rome", ["0", "31;2", "52;Paris"]),
    ] {
        for line in ["", "--header yes"] {
            let found = read_coded(text, &[3], (&bound, &[Number, Number, Text], &[]), line);
            assert_refused(found, "line 1: no column for the model's");
        }
    }
    let below_a_sparse_header = ",2020,size,city\nAnn,red,big,Paris\nBob,blue,small,Rome";
    let found = read_coded(below_a_sparse_header, &[3], (&["red", "big", "Paris"], &[Text; 3], &[]), "");
    assert_refused(found, "line 1 is as wide as the table");
}

#[test]
fn names_that_are_taken_from_a_row_do_not_make_it_a_header() {
    let (text, contents) = ("0.31,2.52,Paris\n0.41,2.66,Rome\n0.51,2.81,Oslo", &[Number, Number, Text][..]);
    let rows = "0.31 2.52 0 | 0.41 2.66 0 | 0.51 2.81 0";
    let first = (&["0.31", "2.52", "Paris"][..], contents, &[][..]);
    assert_refused(read_coded(text, &[3], first, ""), ASKS);
    assert_rows(read_coded(text, &[3], first, "--header no"), rows, text);
    assert_rows(read_coded(text, &[3], (&["0.41", "2.66", "Rome"], contents, &[]), ""), rows, text);

    let words = "red,Paris\nblue,Rome\nred,Oslo";
    assert_refused(read_coded(words, &[2], (&["red", "Paris"], &[Text; 2], &[]), ""), ASKS);
    let gap = ",red,Paris\n1,blue,Paris";
    assert_refused(read_coded(gap, &[2], (&["red", "Paris"], &[Text; 2], &[]), ""), ASKS);
}

#[test]
fn honest_names_find_a_table_of_text() {
    for text in [
        "hue,city,size\nred,Paris,\nblue,Rome,",
        "Survey, March\nhue;city;size\nred;Paris;\nblue;Rome;",
        "Survey,,\n,,\nhue,city,size\nred,Paris,\nhue,city,size\nblue,Rome,",
    ] {
        let bound = (&["city", "hue", "size"][..], &[Text, Text, NumberOrMissing][..], &[][..]);
        let samples = assert_rows(read_coded(text, &[3], bound, ""), "0 0 0 | 0 0 0", text);
        assert_eq!(texts(&samples), ["Paris", "red", "", "Rome", "blue", ""]);
    }
}

#[test]
fn a_bound_name_or_a_category_is_no_comment() {
    let kids = "# a remark\n# of kids,b\n1,2\n# 3,4";
    assert_eq!(
        assert_rows(read(kids, &[2], &["b", "# of kids"], ""), "2 1", kids).notes,
        ["skipped 2 comments"]
    );
    assert_rows(read("# of kids,b\n1,2", &[2], &["b", "of kids"], ""), "2 1", "as NumPy writes it");

    // A category that the model lacks must reach the check that refuses it.
    for known in [&["# 1", "y"][..], &["y"]] {
        let (text, bound) = ("t,a\n# 1,5\n# a remark\ny,6", (&["t", "a"][..], &[Text, Number][..], known));
        let samples = assert_rows(read_coded(text, &[2], bound, ""), "0 5 | 0 6", text);
        assert_eq!((texts(&samples), &samples.notes), (vec!["# 1", "y"], &strings(&["skipped 1 comment"])));
    }
    let tags = read_coded("t\n#new\n#old\n", &[1], (&["t"], &[Text], &["#new"]), "");
    assert_eq!(texts(&assert_rows(tags, "0", "tags")), ["#new"]);
}

#[test]
fn a_comment_that_may_be_a_row_of_an_unused_column_is_pointed_out() {
    let notes = |text: &str, rows| assert_rows(read(text, &[1], &["a"], ""), rows, text).notes;
    let wards = notes("ward,a\nMain,1\n# 2,2\n\"# 3\",3", "1 | 3");
    assert!(wards[0].starts_with("line 3: skipped 1 comment as wide as a row"), "{wards:?}");
    assert_eq!(notes("age,a\n30,1\n# 40,2", "1"), ["skipped 1 comment"]);
}

#[test]
fn a_class_is_no_comment() {
    let found = read_coded("label,a\n# 1,5\n# 2,6", &[1], (&[], &[], &["# 1", "# 2"]), "");
    assert_eq!(labels(&assert_rows(found, "5 | 6", "")), ["# 1", "# 2"]);

    let (table, image, mentioned) = (&options(""), &options(""), &["# 1", "# 2"]);
    let request = Request { input_shape: &[1], features: None, mentioned, contents: &[], table, image };
    let listing = samples::labels(b"# 2\n# a remark\n# 1\n", &strings(mentioned), &request).unwrap();
    assert_eq!(listing.columns, [Ok(strings(&["# 2", "# 1"]))]);
}
