//! Whatever is skipped, guessed or taken in order is said.

use super::*;

/// The notes that hold `words`.
fn noted(rows: impl AsRef<[u8]>, line: &str, model: &Model, words: &str) -> usize {
    let (_folder, options) = with_files(&[("x.csv", rows)], line);
    let network = identity(model.architecture.inputs(), Tail::None);
    let notes = read_claims(&options, model, Some(&network)).unwrap().notes;
    notes.iter().filter(|note| note.contains(words)).count()
}

#[test]
fn columns_that_are_taken_in_order_get_a_note_unless_their_names_count_upward() {
    let order = "the columns must be in the order of the model's inputs";
    for (rows, line, notes) in [
        ("debt,income\n1,5", "--eps 0.1", 1),
        ("debt,income\n1,5", "--sensitive debt=0,1", 1),
        (r#"[{"debt": 1, "income": 5}]"#, "--eps 0.1", 1),
        ("x10,x2\n1,5", "--eps 0.1", 1),
        ("pixel_0_7,pixel_1_0\n1,5", "--eps 0.1", 0),
        ("1,5", "--eps 0.1", 0),
    ] {
        assert_eq!(noted(rows, line, &model(&[2], 2), order), notes, "{rows}");
    }
    let bound = Model { features: Some(strings(&["income", "debt"])), ..model(&[2], 2) };
    assert_eq!(noted("debt,income\n1,5", "--eps 0.1", &bound, "order"), 0);
    assert_eq!(noted("1,5", "--eps 0.1", &bound, "taken in the order \"income\", \"debt\""), 1);
}

#[test]
fn what_a_reader_skips_or_guesses_gets_a_note() {
    let plain = model(&[2], 2);
    for (rows, line, words) in [
        (",id,a,b\n0,7,1,5", "", "skipped as an index: column 1, the column \"id\""),
        ("a,b\n1,5\na,b\n2,5", "", "skipped 1 repeated header"),
        ("1\n5", "", "read its 2 lines as one input"),
        ("a,b,label\n1,5,0", "--label 1", "--label takes the place of the column \"label\""),
        ("a,b,target\n1,5,1", "--target 0", "--target takes the place of the column \"target\""),
    ] {
        assert_eq!(noted(rows, &format!("--eps 1 {line}"), &plain, words), 1, "{rows}");
    }
    let bound = Model { features: Some(strings(&["Größe", "b"])), ..plain };
    assert_eq!(noted(b"Gr\xf6\xdfe,b\n1,5", "--eps 1", &bound, "read as windows-1252"), 1);
}

#[test]
fn a_predicted_label_gets_a_note() {
    let (plain, words) = (model(&[2], 2), "the model's own prediction stands in");
    assert_eq!(noted("1,5", "--eps 1", &plain, "stands in, so the count is not an accuracy"), 1);
    assert_eq!(noted("1,5", "--sensitive 0=0,1", &plain, "stands in; --label"), 1);
    assert_eq!(noted("1,5", "--eps 1 --label 0", &plain, words), 0);
    let files = [("a.csv", "x1,x2,label\n1,5,0"), ("b.csv", "x1,x2\n1,5\n2,5")];
    let found = read(&files, "--eps 1", &plain, Some(&identity(2, Tail::None))).unwrap();
    assert!(matches!(&found.notes[..], [only] if only.starts_with("no label is given for 2 of 3 claims")));
}

#[test]
fn labels_in_a_claim_of_fairness_get_a_note() {
    for (line, notes) in [
        ("--sensitive a=0,1", 1),
        ("--sensitive a=0,1 --ignore-columns label", 0),
        ("--sensitive a=0,1 --publish-decisions", 0),
        ("--eps 1", 0),
    ] {
        assert_eq!(noted("a,b,label\n1,5,0", line, &model(&[2], 2), "gets its label right"), notes, "{line}");
    }
}

#[test]
fn only_rows_of_several_files_are_called_after_them() {
    let files = [("a.csv", "1,5"), ("b.csv", "2,5")];
    let names_files = |files| read(files, "--eps 1", &model(&[2], 2), None).unwrap().names_files;
    assert!(names_files(&files) && !names_files(&files[..1]));
}

#[test]
fn an_input_that_repeats_the_label_gets_a_note() {
    let (rows, words) = (format!("a,outcome,label\n{}", "3,0,0\n3,1,1\n".repeat(5)), "equals the label");
    assert_eq!(noted(&rows, "--eps 1", &model(&[2], 2), "input 1 (\"outcome\") equals the label"), 1);
    assert_eq!(noted(rows + "3,1,0", "--eps 1", &model(&[2], 2), words), 0);
}

#[test]
fn a_folder_stands_for_its_images_and_a_note_counts_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let list = |notes: &mut Vec<String>| paths::with_folders_listed(&[folder.path().into()], notes);
    let add =
        |names: &[&str]| names.iter().for_each(|name| std::fs::write(folder.path().join(name), "").unwrap());
    let mut notes = Vec::new();
    add(&["._a.png", ".DS_Store"]);
    assert_refused(list(&mut notes), "no PNG or JPEG files");
    add(&["b.PNG", "a.png"]);
    let files: Vec<_> = list(&mut notes).unwrap().into_iter().map(|entry| entry.path).collect();
    assert_eq!((paths::tags(&files), notes.len()), (strings(&["a.png", "b.PNG"]), 0));

    add(&["c.jpg", ".d.png"]);
    std::fs::create_dir(folder.path().join("more.png")).unwrap();
    assert_eq!(list(&mut notes).unwrap().len(), 2);
    let skipped =
        r#"took 2 PNG files and skipped 2 other files (".d.png", "c.jpg") and 1 subfolder ("more.png")"#;
    assert!(notes[0].contains(skipped), "{notes:?}");
}

#[test]
fn pixels_in_doubtful_units_get_a_note() {
    let (flat, image) = (model(&[4], 4), model(&[2, 2], 4));
    let levels = "0,255,17,3";
    for (rows, line, model, notes) in [
        (levels, "--eps 0.03", &image, 1),
        (levels, "--eps 8/255", &flat, 1),
        (levels, "--eps 0.03", &flat, 0),
        (levels, "--eps 8", &image, 0),
        (levels, "--eps 0.03 --pixel-range 0,1", &image, 0),
        ("0,1,1,0", "--eps 0.03", &image, 0),
    ] {
        assert_eq!(noted(rows, line, model, "add --pixel-range 0,1"), notes, "{line}");
    }
    let normalised = "--pixel-range 0,1 --pixel-mean 0.5 --pixel-std 0.2,0.3 --layout chw";
    let with = |line: &str, words| noted("200,170,130,140", &format!("{normalised} {line}"), &flat, words);
    assert_eq!(with("--eps 8/255", "where it is 1.6 to 2.4 of 255 levels; --pixel-eps"), 1);
    assert_eq!(with("--eps 8/255 --clip 0,2", "where pixels run from -2.5 to 2.5"), 1);
    assert_eq!(with("--pixel-eps 8/255", "model's units"), 0);
    assert_eq!(noted(levels, "--pixel-range 0,1 --eps 8/255 --clip 0,1", &flat, "model's units"), 0);
    assert_eq!(noted(levels, "--pixel-range 0,255 --eps 8", &flat, "model's units"), 0);
    assert_eq!(noted(levels, "--pixel-range 0,255 --eps 8/255", &flat, "0.0314 of 255 levels"), 1);
}

#[test]
fn a_category_that_is_sensitive_without_its_group_gets_a_note() {
    let opposites = format!("age,female,male\n{}", "30,1,0\n40,0,1\n".repeat(5));
    for (rows, line, notes) in [
        ("age,sex_f,sex_m\n30,1,0\n40,0,1", "sex_f=0,1", 1),
        ("age,race_a-b,race_c\n30,0,0\n40,0,1", "race_a-b=0..1", 1),
        (&opposites, "female=0,1", 1),
        ("age,female,owner\n30,1,0\n40,0,1", "female=0,1", 0),
        ("age,sex_f,sex_m\n30,1,0\n40,0,1", "sex_f+sex_m", 0),
        ("age,sex_f,sex_m\n30,1,0\n40,0,1", "sex_f=0,1 --sensitive sex_m=0,1", 0),
        ("age,is_female,is_owner\n30,1,1\n40,0,1", "is_female=0,1", 0),
        ("x_age,x_sex,x_owner\n30,1,0\n40,0,1", "x_sex=0,1", 0),
    ] {
        let found = noted(rows, &format!("--sensitive {line}"), &model(&[3], 3), "one category of a group");
        assert_eq!(found, notes, "{rows} {line}");
    }
}

#[test]
fn a_property_that_rules_out_the_impossible_gets_a_note() {
    let head =
        "(declare-const X_0 Real) (declare-const Y_0 Real) (declare-const Y_1 Real) (assert (<= 0 X_0 1))";
    for (unsafe_outputs, tail, words) in [
        ("(and (<= Y_0 -1) (>= Y_0 1))", Tail::None, Some("Y_0 <= -1 and Y_0 >= 1 at once")),
        ("(and (<= Y_0 5) (<= Y_0 1) (<= Y_1 0) (>= (* 2 Y_0) 3))", Tail::None, Some("at once")),
        ("(or (<= Y_1 0) (and (<= Y_0 Y_1) (>= Y_0 (+ Y_1 1))))", Tail::None, Some("at once")),
        ("(>= Y_0 50)", Tail::Sigmoid, Some("no output has Y_0 >= 50")),
        ("(<= Y_0 0)", Tail::Sigmoid, Some("as a probability")),
        ("(or (<= Y_0 -1) (>= Y_0 1))", Tail::None, None),
        ("(and (<= Y_0 1) (>= Y_0 1) (>= Y_1 2))", Tail::None, None),
        ("(or (>= Y_0 0.9) (<= Y_0 Y_1))", Tail::Sigmoid, None),
    ] {
        let mut model = model(&[1], 2);
        model.architecture.tail = tail;
        let text = format!("{head} (assert {unsafe_outputs})");
        let notes = read(&[("p.vnnlib", &text)], "", &model, None).unwrap().notes;
        assert_eq!(notes.len(), usize::from(words.is_some()), "{unsafe_outputs}: {notes:?}");
        assert!(notes.concat().contains(words.unwrap_or_default()), "{notes:?}");
    }
}

#[test]
fn a_column_that_is_left_out_is_named_unless_it_groups_the_rows() {
    let model = Model { features: Some(strings(&["age"])), ..model(&[1], 2) };
    let notes = |line| {
        read(&[("x.csv", "name,age,ward,label\nDoe,5,A,1")], line, &model, None).unwrap().notes.concat()
    };
    assert!(notes("--eps 1").ends_with("x.csv: not inputs of the model, so left out: \"name\", \"ward\""));
    assert!(notes("--eps 1 --by ward").ends_with("so left out: \"name\""));
}
