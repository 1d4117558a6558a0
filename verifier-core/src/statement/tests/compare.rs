use super::*;

fn differences(found: &ClaimSet, claims: ClaimSet, open: bool) -> Vec<String> {
    Wanted { open_labels: vec![open; claims.claims.len()], claims }.differences(found, &census())
}

type Edit<T> = (fn(&mut T), &'static str);

#[track_caller]
fn assert_differences<T: Clone + Into<Claim>>(base: &T, edits: &[Edit<T>]) {
    for (edit, expected) in edits {
        let mut wanted = base.clone();
        edit(&mut wanted);
        let found = differences(&set([base.clone()]), set([wanted]), false);
        assert!(found.len() == 1 && found[0].contains(expected), "{found:?} lacks {expected:?}");
    }
}

#[test]
fn names_order_of_sensitive_values_and_zero_radii_do_not_matter() {
    let mut wanted = fair();
    wanted.sensitive = vec![
        Sensitive::OneHot { features: vec![5, 3, 4] },
        Sensitive::Values { feature: 2, values: numbers("1 0") },
    ];
    let found = ClaimSet { features: census().features, ..set([fair()]) };
    let mut wanted = set([wanted]);
    wanted.claims[0].name = "elsewhere".into();
    assert_eq!(differences(&found, wanted, false), [""; 0]);
    let fixed = |radius| set([Decision { radius, ..fair() }]);
    assert_eq!(
        differences(&fixed(Radius::Uniform(Number::ZERO)), fixed(Radius::PerFeature(vec![])), false),
        [""; 0]
    );
}

#[test]
fn an_open_label_is_taken_from_the_certificate_and_nothing_else_is() {
    assert_eq!(differences(&set([fair()]), set([Decision { label: 1, ..fair() }]), true), [""; 0]);
    assert_eq!(differences(&set([fair()]), set([Decision { target: Some(1), ..fair() }]), true).len(), 1);
}

#[test]
fn only_an_open_label_against_one_of_several_rivals_leaves_the_owner_a_choice() {
    let choice = |classes, target, open| {
        let claims = set([robust(numbers("0")), Decision { target, ..robust(numbers("0")) }]);
        Wanted { claims, open_labels: vec![true, open] }.leaves_a_choice(&model(1, classes, Tail::None))
    };
    assert!(choice(3, Some(0), true));
    assert!(!choice(2, Some(0), true) && !choice(3, None, true) && !choice(3, Some(0), false));
}

#[test]
fn every_field_of_a_decision_counts() {
    let edits: &[Edit<Decision>] = &[
        (
            |d| d.centre[1] = number("41"),
            r#"claim 1 ("row 1"): the value of hours is 40 in the certificate, not 41"#,
        ),
        (|d| d.centre.truncate(5), "number of inputs is 6 in the certificate, not 5"),
        (|d| d.radius = Radius::Uniform(Number::ONE), "radius of hours is 2 in the certificate, not 1"),
        (|d| d.radius = Radius::Euclidean(Number::ONE), "norm is inf in the certificate, not 2"),
        (|d| d.clip = Some(interval("0", "99")), "valid range is unlimited in the certificate, not 0 to 99"),
        (|d| d.sensitive.clear(), "in the certificate, not nothing"),
        (
            |d| d.sensitive[0] = Sensitive::Values { feature: 2, values: numbers("0 2") },
            "not either sex (0 or 2)",
        ),
        (|d| d.label = 1, "label is 0 in the certificate, not 1"),
        (|d| d.target = Some(1), "target is every other class in the certificate, not 1"),
        (|d| d.threshold = Some(number("0.6")), "threshold is 0.5 in the certificate, not 0.6"),
    ];
    assert_differences(&fair(), edits);
    let wider: Edit<Decision> = (|d| d.radius = Radius::Uniform(number("0.02")), "the radius is 0.01 in");
    assert_differences(&robust(numbers("0")), &[wider]);
}

#[test]
fn every_field_of_a_property_counts() {
    let edits: &[Edit<Exclusion>] = &[
        (
            |e| e.inputs[0].high = number("0.4"),
            "age in region 1 is -0.1 to 0.3 in the certificate, not -0.1 to 0.4",
        ),
        (|e| e.inputs.truncate(1), "number of inputs"),
        (|e| e.unsafe_regions.push(vec![]), "number of unsafe regions is 1"),
        (|e| e.unsafe_regions[0].clear(), "number of inequalities"),
        (|e| e.unsafe_regions[0][0] = row("-1", "-2"), "is Y_0 <= 2 in the certificate, not Y_0 >= 2"),
    ];
    let base = exclusion(vec![vec![row("1", "2")]]);
    assert_differences(&base, edits);
    let edits: &[Edit<Claim>] = &[
        (|c| *c = fair().into(), "subject is the outputs in the certificate, not the class"),
        (|c| c.body = ClaimBody::Property(vec![]), "number of input regions is 1"),
    ];
    assert_differences(&Claim::from(base), edits);
}

#[test]
fn dropped_rows_and_swapped_headers_are_noticed() {
    let dropped = differences(&set([fair()]), set([fair(), fair()]), false);
    assert_eq!(dropped, ["the number of claims is 1 in the certificate, not 2"]);
    let headed = |header| ClaimSet { features: names(header), ..set([fair()]) };
    let swapped = Wanted { open_labels: vec![false], claims: headed("a,c,b") };
    let swapped = swapped.differences(&headed("A,b,c"), &Model { features: None, ..census() });
    assert_eq!(swapped, [r#"the name of input 1 is "b" in the certificate, not "c""#]);
}

#[test]
fn a_repeated_difference_is_said_once_and_many_are_cut() {
    let found = set(vec![fair(); 9]);
    let repeated = differences(&found, set(vec![Decision { label: 1, ..fair() }; 9]), false);
    assert_eq!(repeated, [r#"claim 1 ("row 1") and 8 more: the label is 0 in the certificate, not 1"#]);
    let clipped = |high: i32| Decision { clip: Some(interval("0", &alloc::format!("{high}"))), ..fair() };
    let many = differences(&found, set(Vec::from_iter((1..=9).map(clipped))), false);
    assert_eq!((many.len(), many[5].as_str()), (6, "and 4 more"));
}

#[test]
fn wanted_names_are_compared_with_the_commitments_when_the_certificate_has_none() {
    let mut features = census().features.unwrap();
    features.swap(0, 1);
    let found = differences(&set([fair()]), ClaimSet { features: Some(features), ..set([fair()]) }, false);
    assert!(found.len() == 1 && found[0].starts_with("the name of input 0 is"), "{found:?}");
}

#[test]
fn a_claim_about_a_value_is_named_as_one() {
    let value = Prediction { goal: Goal::Within(Number::ONE), ..fair().into() };
    let found = set([Claim { name: "row 1".into(), body: ClaimBody::Prediction(value) }]);
    let found = differences(&found, set([exclusion(vec![])]), false);
    assert!(found[0].ends_with("the subject is the value in the certificate, not the outputs"), "{found:?}");
}

#[test]
fn only_the_wanted_seal_will_do() {
    let sealed = |rows| seals::hidden_classes(census_table(rows)).into_set().unwrap();
    assert_eq!(differences(&sealed(1), sealed(1), false), [""; 0]);
    for (found, wanted, words) in [
        (set([fair()]), sealed(1), "public in the certificate, not those of your seal"),
        (sealed(1), set([fair()]), "sealed in the certificate, not public"),
        (sealed(2), sealed(1), "sealed in the certificate, not those of your seal"),
    ] {
        let found = differences(&found, wanted, false);
        assert_eq!(found.last().unwrap().strip_prefix("the set of rows is "), Some(words));
    }
}
